// inspect, on user tables as they are exported.
import { readdirSync, readFileSync } from "node:fs";
import { Readable } from "node:stream";
import bcrypt from "bcryptjs";
import { describe, expect, test } from "vitest";
import { inspect } from "../../src/cli/inspect/inspect.ts";
import { describe as inWords } from "../../src/cli/inspect/report.ts";
import { hashSync } from "../../src/index.ts";
import { fault } from "../support/helpers.js";
import { WRITERS } from "../support/old-hashes.js";
import { readerWith } from "./reader.js";

const FOLDER = new URL("../exports/", import.meta.url);
const sample = (name) => readFileSync(new URL(name, FOLDER), "utf8");

/** The report on some bytes, which arrive in pieces that split characters and line ends. */
function reportOn(input, column, size = 7) {
  const bytes = Buffer.from(input);
  const count = Math.ceil(bytes.length / size);
  const pieces = Array.from({ length: count }, (_, i) => bytes.subarray(i * size, (i + 1) * size));
  return inspect(Readable.from(pieces), readerWith({ argon2: true }), column);
}
const onLarge = (input, column) => reportOn(input, column, 65536);

const B = WRITERS.bcrypt("a");
const PHC = hashSync("a", { N: 2 });
const MD5 = "d41d8cd98f00b204e9800998ecf8427e";
const lines = (...records) => records.map((record) => JSON.stringify(record)).join("\n");

describe.each(
  readdirSync(FOLDER).filter((name) => !["README.md", "looks", "accounts"].includes(name)),
)("%s", (name) => {
  const text = sample(name);
  const SIX = { total: 6, readable: 4, noPassword: 2, unreadable: 0, overLimit: 0, problems: [] };

  test.each([
    ["as it is", text],
    ["with a mark and CRLF", `\ufeff${text.replaceAll("\n", "\r\n")}`],
    ["in UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
  ])("is counted %s", async (_, input) => {
    const report = await reportOn(input);
    expect(report).toMatchObject({ ...SIX, needRehash: name.startsWith("firebase") ? 4 : 3 });
    expect(report.column).toMatch(/password|^column [34]$/i);
    expect(inWords(report)).not.toMatch(/example\.com|\$2b|User/);
  });

  test("cut inside its last hash, gives no clean report", async () => {
    const end = Math.max(text.lastIndexOf("$2b$"), text.lastIndexOf("==") - 60) + 20;
    const outcome = await reportOn(text.slice(0, end)).then(
      ({ problems }) => `Line ${problems[0].line}`,
      ({ message }) => message,
    );
    expect(outcome).toMatch(/line \d+/i);
    expect(outcome).not.toMatch(/example\.com|\$2b/);
  });
});

test("Firebase's users are readable through fromFirebase, unless they are redacted", async () => {
  const report = await reportOn(sample("firebase.csv"));
  expect(report.groups).toMatchObject([
    { count: 4, readBy: expect.stringMatching(/^fromFirebase/) },
  ]);
  expect(inWords(report)).toMatch(/imported under another algorithm/);
  const users = [
    { uid: "a", passwordHash: "UkVEQUNURUQ=" },
    { uid: "b", passwordHash: "z".repeat(88) },
  ];
  expect((await reportOn(JSON.stringify({ users }))).problems).toMatchObject([
    { line: 1, record: 1, message: expect.stringMatching(/redacted/) },
    { line: 1, record: 2, message: expect.stringMatching(/salt/) },
  ]);
});

test.each([
  ["semicolons, and a hash with commas", `id;pw\n1;${PHC}\n2;\n`, 'column 2, "pw"', 1],
  ["no header", `1;${PHC}\n2;\n`, "column 2", null],
  ["no header, and no hash in the first row", `ann,\nbob,${B}\n`, "column 2", null],
  ["a title", `Users of the shop\n\nid,email,x\n1,a,${B}\n2,b,\n`, 'column 3, "x"', 3],
  [
    "a title from a spreadsheet",
    `sep=,\nUsers,,\nid,email,x\n1,a,${B}\n,,\n2,b,\n`,
    'column 3, "x"',
    3,
  ],
  ["a title and no header", `Users,,\n1,a,${B}\n2,b,\n`, "column 3", null],
  [
    "a header in another language",
    `Benutzer\tKennwort\na\t${B}\nb\t\\N\n`,
    'column 2, "Kennwort"',
    1,
  ],
  ["a header of unknown words", `wer,was\na,${B}\nb,\n`, "column 2", 1],
  ["a misleading name", `password,note\nyes,${B}\nno,\n`, 'column 2, "note"', 1],
  [
    "other secrets",
    `reset_digest,password_digest\n${B},${B}\n${B},\n`,
    'column 2, "password_digest"',
    1,
  ],
  ["an array of strings", JSON.stringify([B, null]), "the array's values", null],
  ["an array of arrays", JSON.stringify([[1, B], [2]]), 'the field "2"', null],
  [
    "arrays under keys",
    JSON.stringify({ roles: [{}, {}, {}], data: { users: [{ pw: B }, {}] }, next: null }),
    'the field "data.users.pw"',
    null,
  ],
  [
    "a hash in each user's array",
    lines({ id: 1, accounts: [{ secret: null }, { secret: B }] }, { id: 2, accounts: [] }),
    'the field "accounts.secret"',
    null,
  ],
])("finds the column among %s", async (_, input, column, headerLine) => {
  expect(await reportOn(input)).toMatchObject({
    total: 2,
    readable: 1,
    noPassword: 1,
    column,
    headerLine,
  });
});

test("finds by its name a column whose hashes are not read, with the line of each", async () => {
  const report = await reportOn(`id,bio,salt,password_hash\n1,"a\nb",${MD5},${MD5}\n2,,,${MD5}\n`);
  expect(report).toMatchObject({ unreadable: 2, problems: [{ line: 2 }, { line: 4 }] });
});

test("finds a column whose first hash comes late, among more fields than are counted", async () => {
  const records = Array.from({ length: 30_000 }, (_, i) => ({
    id: i,
    data: { [`key${i}`]: "x".repeat(30) },
  }));
  const input = lines(...records, { password: B });
  expect(await onLarge(input)).toMatchObject({ total: 30_001, readable: 1, noPassword: 30_000 });
});

describe("when two could be it", () => {
  const csv = `id,password_hash,old_hash\n1,${B},${B}\n2,${B},\n`;
  const json = JSON.stringify({
    users: [{ a: { hash: B }, b: [{ hash: B }, { hash: "x" }] }, { a: { hash: B } }],
  });

  test("it stops and lists them", async () => {
    await expect(reportOn(csv)).rejects.toThrow(
      /--column: column 2, "password_hash"; column 3, "old_hash"$/,
    );
    await expect(reportOn(json)).rejects.toThrow(/"users\.b\.hash".*"users\.a\.hash"/);
  });

  test.each([
    [csv, "password_hash", 2],
    [csv, "OLD_HASH", 1],
    [csv, "3", 1],
    [json, "a.hash", 2],
    [json, "users.b.hash", 1],
    [json, "b.1.hash", 0],
    [sample("pg_dump.sql"), "users.password_hash", 4],
    [`hash\n${B}`, "hash", 1],
  ])("--column picks one %#", async (input, column, readable) => {
    expect((await reportOn(input, column)).readable).toBe(readable);
  });

  test("a name settles it only against a column that has none such, which is then mentioned", async () => {
    const report = await reportOn(csv.replace("old_hash", "legacy"));
    expect(inWords(report)).toMatch(/from column 2.*\nHashes are also in column 3, "legacy"/);
  });
});

test.each([
  [`id,hash\n1,${B}\n2\n3,${B}\n`, /line 3: it has 1 cells/],
  [`id,hash\n1,${B}\n2,"${B}\n`, /line 3: a quote is not closed/],
  [`id,hash\n1,${PHC}\n`, /line 2.*needs quotes/],
  [`${lines({ hash: B })}\n{"hash": hunter2}`, /line 2: it is not valid JSON/],
  [`{"users": [\n${lines({ hash: B })}\n]`, /line 3: the JSON ends/],
  [`[${lines({ hash: B })} {}]`, /line 1: it is not valid JSON/],
  [`// users\n[${lines({ hash: B })}]`, /line 1: it is not valid JSON/],
  [sample("psql.txt").replace("(6 rows)", ""), /last line is missing/],
  [sample("psql.txt").replace("(6 rows)", "(7 rows)"), /counts 7 rows/],
  [sample("psql-unaligned.txt").replace("(6 rows)", "(7 rows)"), /counts 7 rows/],
  [sample("mysql.txt").replace(/\+[-+]+\n$/, ""), /last line is missing/],
  [sample("psql.txt").repeat(2), /more follows/],
  [sample("pg_dump.sql").replace(/\\\.\n[^\\]*$/, ""), /COPY block from line \d+ does not end/],
  [`INSERT INTO users VALUES (1, '${B}');`, /INSERTs are not read/],
  ["id,email\n1,a@example.com\n", /no column seems to hold hashes.*"email"/],
  ["id,hash\n", /no rows/],
  ['{"users": []}', /no rows/],
  [Buffer.from([0x1f, 0x8b, 8, 0, 0]), /gzip.*cut or damaged/],
  ["PK\x03\x04", /not text/],
])("refuses a file, and says why %#", async (input, message) => {
  await expect(reportOn(input)).rejects.toThrow(fault("INVALID_ARGUMENT", message));
  await expect(reportOn(input)).rejects.not.toThrow(/hunter2|\$2b|example\.com/);
});

test("refuses a --column that names nothing", async () => {
  for (const input of [`id,hash\n1,${B}`, B]) {
    await expect(reportOn(input, "pw")).rejects.toThrow(/--column names no column/);
  }
});

test.each([
  ["a CSV cell", `id,hash\n1,${B}\n2,"${"x\n".repeat(2 ** 21)}`, /line 3 is over 1 MiB/],
  ["a CSV row", `id,hash\n1,${B}\n${",".repeat(2 ** 20 + 9)}\n`, /line 3 is over 1 MiB/],
  ["a JSON string", `[{"hash":"${B}"},\n{"a":"${"x".repeat(2 ** 21)}`, /line 2 is over 1 MiB/],
  ["a JSON record", `[{${'"a":1,'.repeat(2 ** 18)}"b":1}]`, /line 1 is over 1 MiB/],
  ["nesting", `[{"a":${"[".repeat(100)}`, /nested over 64/],
])("has a limit on %s", async (_, input, message) => {
  await expect(onLarge(input)).rejects.toThrow(fault("LIMIT_EXCEEDED", message));
});

test("names reach the terminal as plain text, and no cell is taken for one", async () => {
  const shown = async (input) => inWords(await reportOn(input));
  expect(await shown(lines({ "\x1b[2J\u202e\x9b": B }, {}))).toContain(
    '"\\u001b[2J\\u202e\\u009b"',
  );
  expect(await shown(`ann,hunter\nbob,${B}\n`)).not.toMatch(/hunter|ann/);
  expect(await shown(JSON.stringify({ "a@example.com": { hash: B } }))).not.toContain("example");
  expect(await shown(lines({ [B]: B }))).not.toContain("$2b");
});

test("unreadable values are grouped by their look, which holds nothing of a user's", async () => {
  const kinds = [
    (i) => `${i}!:${MD5}`,
    (i) => `sha1$${"secret".repeat(1 + (i % 3))}$${MD5}${MD5.slice(24)}`,
    (i) => `$6$secret${i}$${MD5}`,
    (i) => `secret${i}`,
    () => `{SSHA}${btoa(MD5)}`,
    () => `\\x${MD5}`,
  ];
  const rows = Array.from({ length: 3000 }, (_, i) => `${i},${kinds[i % 6](i)}`);
  const report = await onLarge(`id,password\n${rows.join("\n")}\n`);
  const looks = [
    "…:<32 hex>",
    "sha1$…$<40 hex>",
    "$6$…",
    "no key in hex or base64",
    "{SSHA}<44 base64>",
    "\\x<32 hex>",
  ];
  expect(report.looks).toEqual(looks.map((look, i) => ({ look, count: 500, line: i + 2 })));
  expect(inWords(report)).toMatch(/500 +\$6\$… +Line 4/);
  expect(inWords(report)).not.toContain("secret");
});

test("old hashes of any kind are to be proved, and current ones are not", async () => {
  expect(inWords(await onLarge(B))).toMatch(/SHA-256.*every kind/s);
  expect(inWords(await onLarge(PHC.replace("n=2,", "n=32768,")))).not.toContain("identify");
});

test("Firebase's first user is counted, though the salt has only letters", async () => {
  const rows = sample("firebase.csv").split("\n");
  const first = rows[0].split(",").with(4, "rxaVMEaZHjwIeQ==").join(",");
  const report = await onLarge(rows.with(0, first).join("\n"));
  expect(report).toEqual(await onLarge(sample("firebase.csv")));
});

test("bcrypt after other text is one look, which is named, and its error is said once", async () => {
  const rows = Array.from({ length: 31 }, (_, i) => `old::${bcrypt.hashSync(`${i}`, 4)}`);
  const report = await inspect(Readable.from([Buffer.from(rows.join("\n"))]), readerWith({}));
  expect(report.looks).toEqual([{ look: "old::<bcrypt>", count: 31, line: 1 }]);
  expect(inWords(report).match(/^Line.*/gm)).toEqual([
    expect.stringMatching(/Line 1, and 19 like it: .*bcrypt after other text/),
  ]);
});
