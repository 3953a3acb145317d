// A count that may be wrong is never a clean report.
import { readdirSync, readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { inspect } from "../../src/cli/inspect/inspect.ts";
import { describe as inWords } from "../../src/cli/inspect/report.ts";
import { fault } from "../support/helpers.js";
import { WRITERS } from "../support/old-hashes.js";
import { readerWith } from "./reader.js";

const FOLDER = new URL("../exports/", import.meta.url);
const sample = (name) => readFileSync(new URL(name, FOLDER), "utf8");

function reportOn(input, column, size = 65536) {
  const bytes = Buffer.from(input);
  const count = Math.ceil(bytes.length / size);
  const pieces = Array.from({ length: count }, (_, i) => bytes.subarray(i * size, (i + 1) * size));
  return inspect(Readable.from(pieces), readerWith({}), column);
}

const B = WRITERS.bcrypt("a");
const MD5 = "d41d8cd98f00b204e9800998ecf8427e";
const SIX = { total: 6, readable: 4, noPassword: 2, unreadable: 0 };
const json = JSON.stringify;
const lines = (...records) => records.map((record) => json(record)).join("\n");

describe("the looks of SQL clients", () => {
  const REFUSED = {
    "mysql-G.txt": /MySQL's \\G.*mysql --batch/,
    "mysql-outfile.tsv": /INTO OUTFILE.*mysql --batch/,
    "mysql-tN.txt": /no header.*mysql --batch/,
    "mysql.xml": /XML.*mysql --batch/,
    "psql.html": /HTML.*psql --csv/,
    "psql-border0.txt": /line 3.*psql --csv/,
    "psql-t.txt": /psql -t.*psql --csv/,
    "psql-x.txt": /psql -x.*psql --csv/,
    "psql-xA.txt": /psql -x.*psql --csv/,
    "psql-xt.txt": /psql -x.*psql --csv/,
    "sqlite3-line.txt": /sqlite3 -line.*sqlite3 -csv/,
    "sqlite3-one-line.txt": /sqlite3 -line.*sqlite3 -csv/,
    "sqlite3-all-markdown-wrapped.txt": /Markdown.*sqlite3 -csv/,
    "sqlite3-one-markdown-wrapped.txt": /Markdown.*sqlite3 -csv/,
  };
  /** In these, nothing tells a NULL from a line that is only blank. */
  const UNSURE = ["psql-one-t.txt", "psql-one.csv", "sqlite3-one-column.txt"];
  const others = readdirSync(new URL("looks", FOLDER)).filter(
    (name) => !(name in REFUSED || UNSURE.includes(name)),
  );

  test.each(others)("%s is counted", async (name) => {
    const text = sample(`looks/${name}`);
    for (const input of [text, text.replaceAll("\n", "\r\n")]) {
      expect(await reportOn(input)).toMatchObject(SIX);
    }
  });

  test.each(Object.entries(REFUSED))("%s is refused by name", async (name, message) => {
    const error = await reportOn(sample(`looks/${name}`)).catch((thrown) => thrown);
    expect(error).toEqual(fault("INVALID_ARGUMENT", message));
    expect(error.message).not.toMatch(/example\.com|\$2b/);
  });

  test.each(UNSURE)("%s says that its blank lines may be users", async (name) => {
    expect(inWords(await reportOn(sample(`looks/${name}`)))).toMatch(/2 blank lines.*no password/);
  });

  test.each([
    ["psql-one.txt", "(6 rows)", "(7 rows)"],
    ["psql-one.txt", "(6 rows)", "(3 rows)"],
    ["psql-one-border2.txt", "(6 rows)", "(5 rows)"],
    ["psql-border2.txt", "(6 rows)", "(7 rows)"],
    ["mysql-vv.txt", "6 rows", "7 rows"],
  ])("%s must agree with its own total", (name, total, other) =>
    expect(reportOn(sample(`looks/${name}`).replace(total, other))).rejects.toThrow(
      /counts \d rows/,
    ),
  );

  test("one line with a name before its hash does not make a column a .htpasswd", async () => {
    expect(await reportOn(`${B}\nann:${B}\n`)).toMatchObject({ readable: 1, unreadable: 1 });
  });
});

describe("an array inside a record", () => {
  const users = (count) => Array.from({ length: count }, (_, i) => ({ password: i ? MD5 : B }));
  const table = (name, data) => ({ type: "table", name, data });

  test.each([2, 30_000])("is the table, with %i users", async (count) => {
    const expected = { total: count, readable: 1, unreadable: count - 1 };
    const posts = table("posts", [{ id: 1 }, { id: 2 }, { id: 3 }]);
    const half = { users: users(count).splice(0, count / 2) };
    for (const input of [
      json([{ type: "table", data: users(count) }]),
      json([{ type: "header" }, posts, table("users", users(count))]),
      lines(half, { users: users(count).slice(count / 2), next: null }),
      lines(half.users, users(count).slice(count / 2)),
    ]) {
      expect(await reportOn(input)).toMatchObject(expected);
    }
  });

  test("is counted whole where a user has several hashes, and the report says so", async () => {
    const report = await reportOn(lines({ id: 1, hashes: [B, MD5, B] }, { id: 2, hashes: [] }));
    expect(report).toMatchObject({ total: 3, readable: 2, unreadable: 1 });
    expect(inWords(report)).toMatch(/several.*not of users/);
  });

  test("loses no value, however the arrays are nested", async () => {
    const { node } = fc.letrec((tie) => ({
      node: fc.oneof(
        { maxDepth: 4 },
        fc.record(
          { id: fc.nat(), password: fc.constantFrom(B, MD5) },
          { requiredKeys: ["password"] },
        ),
        fc.array(tie("node"), { minLength: 1, maxLength: 3 }),
        fc.record(
          { data: fc.array(tie("node"), { maxLength: 3 }), id: fc.nat() },
          { requiredKeys: ["data"] },
        ),
      ),
    }));
    await fc.assert(
      fc.asyncProperty(fc.array(node, { minLength: 1, maxLength: 3 }), async (values) => {
        const input = lines(...values);
        const report = await reportOn(input).catch((error) => {
          expect(error).toEqual(fault("INVALID_ARGUMENT"));
        });
        if (!report || report.otherColumns.length) return;
        const counts = [B, MD5].map((value) => input.split(value).length - 1);
        expect([report.readable, report.unreadable]).toEqual(counts);
      }),
      { seed: 1, numRuns: 1500 },
    );
  });
});

test("of Django's dumpdata, only the users count", async () => {
  const row = (model, fields) => ({ model, pk: 1, fields });
  const input = json([
    row("auth.permission", { name: "x" }),
    row("auth.user", { password: B, groups: [1, 2] }),
    row("sessions.session", { session_data: "x" }),
    row("auth.user", { password: "!", groups: [] }),
  ]);
  for (const column of [undefined, "fields.password"]) {
    expect(await reportOn(input, column)).toMatchObject({ total: 2, readable: 1, noPassword: 1 });
  }
});

test("records that lack the field altogether are mentioned", async () => {
  const report = await reportOn(lines({ password: B }, { password: null }, { title: "x" }));
  expect(inWords(report)).toMatch(/1 of the records have no such field/);
});

test.each([
  ["client_secret", MD5],
  ["client_secret", ""],
  ["client_secret_hash", MD5],
  ["token", "hunter2"],
])("where %s has the hashes and password has %j, it stops and lists both", (name, value) =>
  expect(reportOn(`id,password,${name}\n1,${value},${B}\n`)).rejects.toThrow(
    new RegExp(`--column: .*"password".*"${name}"`),
  ),
);

test("a second column that is named for passwords is mentioned, whatever it holds", async () => {
  const report = await reportOn(`password,old_password\n${B},${MD5}\n`);
  expect(report.otherColumns).toEqual(['column 2, "old_password"']);
});

test.each(["old,new", "#,NEW"])("--column makes %s a header", async (header) => {
  const report = await reportOn(`${header}\n${MD5},${B}\n${MD5},\n`, "new");
  expect(report).toMatchObject({ total: 2, readable: 1, noPassword: 1, headerLine: 1 });
});

test("lines that are taken for a title are mentioned", async () => {
  expect(inWords(await reportOn(`1,,\n2,,\n3,a,${B}\n`))).toMatch(/2 lines.*title/);
});

test("a stray quote does not swallow rows", () =>
  expect(reportOn(`id\tbio\tpw\n1\t"a\t${B}\n2\tb"\t${B}\n`)).rejects.toThrow(/line 2.*quote/));

describe("gzip", () => {
  test.each(["auth0.jsonl", "psql.csv", "pg_dump.sql"])("of %s is read", async (name) => {
    expect(await reportOn(gzipSync(sample(name)), undefined, 1)).toMatchObject(SIX);
  });

  test("that is cut between two rows is an error", async () => {
    const whole = gzipSync(`${B}\n`.repeat(50_000));
    await expect(reportOn(whole.subarray(0, -4))).rejects.toThrow(/gzip.*cut or damaged/);
    const records = gzipSync(`${json({ pw: B })}\n`.repeat(50_000));
    await expect(reportOn(records.subarray(0, -4))).rejects.toThrow(/gzip.*cut or damaged/);
  });
});
