import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { Readable } from "node:stream";
import { describe, expect, inject, test } from "vitest";
import { inspect } from "../../src/cli/inspect/inspect.ts";
import { hashSync } from "../../src/index.ts";
import { readerWith } from "../cli/reader.js";
import { FOREIGN } from "../support/foreign.js";
import { vectors } from "../support/helpers.js";
import { run } from "../support/process.js";

const COMMAND = join(inject("project"), "node_modules/.bin/uniscrypt");
const cli = (args, input) => run(COMMAND, args, { input });

const current = hashSync("a", { N: 16 });
const sample = (layout) => FOREIGN.find((v) => v.layout === layout);
const hashes = [current, sample("salt:key").hash, current, vectors("stored-hashes-other")[0].hash];

/** The report on some bytes, which arrive in pieces that split characters and line ends. */
function reportOn(input, size = 7) {
  const bytes = Buffer.from(input);
  const count = Math.ceil(bytes.length / size);
  const pieces = Array.from({ length: count }, (_, i) => bytes.subarray(i * size, (i + 1) * size));
  return inspect(Readable.from(pieces), readerWith({ argon2: true }, { N: 16 }));
}

test("prints each layout and cost, what reads it, and how many need rehashing", async () => {
  expect(await cli(["inspect", "-N", "16"], `hash\n${hashes.join("\n")}\nNULL\n`)).toEqual({
    code: 0,
    stderr: "",
    stdout: `Count  Rehash  Layout      Costs                                Read by
    2       0  phc         N=16,r=8,p=3                         verify
    1       1  salt:key ?  N=16384,r=8,p=1 or N=16384,r=16,p=1  verifyAndUpgrade
    1       1  bcrypt      cost=5                               verifyAndUpgrade

? These hashes do not record their algorithm or costs. If the guess is wrong, every such user is
  refused. Confirm it with one known password: uniscrypt identify '<hash>'
No hash records a pepper, or what was done to the password first, as when bcrypt is given its SHA-256.
So prove one known password for every kind, with or without a ?: uniscrypt identify '<hash>'
createHasher, from uniscrypt/hasher, reads and upgrades these under one policy. They were counted against
scrypt: for another algorithm, pass --algorithm or --policy.
Line 1 was taken for a header.
Of 5: 4 readable (2 to rehash), 1 with no password, 0 unreadable, 0 over a limit.
`,
  });
});

test("gives the line and cause of a screenful of problems, but no hash, and exits with 1", async () => {
  const costly = current.replace("n=16", "n=1048576");
  const lines = [current, "", costly, "$6$hunter2", `7,${current}`, "x".repeat(5000)];
  const input = [...lines, ...Array(30).fill("hunter2")].join("\r\n");
  const { code, stdout } = await cli(["inspect"], input);
  expect(stdout).toMatch(
    /^Line 3: .*maxmem\nLine 4: .*sha512-crypt.*\nLine 5: .*one column.*\nLine 6: /m,
  );
  expect(stdout).toMatch(/^Line 7, and 15 like it: .*\nAnd 14 more\.$/m);
  expect([code, /hunter2|\$scrypt/.test(stdout)]).toEqual([1, false]);

  const json = await cli(["inspect", "--json"], input);
  expect([json.code, JSON.parse(json.stdout)]).toMatchObject([
    1,
    {
      total: 35,
      readable: 1,
      unreadable: 32,
      overLimit: 2,
      problems: { length: 20, 0: { line: 3 } },
    },
  ]);
});

test("names the function that reads each sample", async () => {
  for (const { hash, readBy, firebase } of FOREIGN) {
    const [group] = (await reportOn(hash, 500)).groups;
    expect(group.readBy).toBe(firebase ? `${readBy} with previous.firebase` : readBy);
  }
});

describe("takes a column", () => {
  const lines = hashes.join("\n");
  const utf16 = (text) => Buffer.from(text, "utf16le");
  const each = (write) => hashes.map(write).join("\n");

  test.each([
    ["with a byte-order mark", `\ufeff${lines}`],
    ["in UTF-16LE", utf16(`\ufeff${lines}\r\n`)],
    ["in UTF-16BE", utf16(`\ufeff${lines}`).swap16()],
    ["in UTF-16 with no mark", utf16(lines)],
    ["with CRLF and blank lines", `\r\n${hashes.join("\r\n \r\n")}\r\n`],
    ["with CR", `${hashes.join("\r")}\r`],
    ["in double quotes", `"password_hash"\n${each((hash) => `"${hash}"`)}`],
    ["in single quotes", each((hash) => `'${hash}'`)],
    ["with an empty one after it", each((hash) => `"${hash}",`)],
    ["from psql", ` Passwort\n----------\n${each((hash) => ` ${hash}`)}\n(4 rows)\n`],
    ["from mysql", `+---+\n| hash |\n+---+\n${each((hash) => `| ${hash} |`)}\n+---+\n`],
  ])("%s", async (_, input) => {
    for (const size of [1, 7]) {
      const report = await reportOn(input, size);
      expect({ ...report, headerLine: null, notes: [] }).toEqual(await reportOn(lines));
    }
  });

  test("with accounts that have no password", async () => {
    expect(await reportOn('NULL\n\\N\n""\n!x\n*\nnull')).toMatchObject({ total: 6, noPassword: 6 });
  });

  test("but no digest or later word for a header", async () => {
    expect(await reportOn(`${"ab".repeat(16)}\nword`)).toMatchObject({ unreadable: 2 });
  });
});

test("counts rare costs together, so that they take bounded memory", async () => {
  const input = Array.from({ length: 500 }, (_, i) => current.replace("r=8", `r=${i + 1}`));
  const { groups } = await reportOn(input.join("\n"), 4096);
  expect([groups.length, groups[0].costs, groups[0].count]).toEqual([101, "others", 400]);
});

test("refuses no input, and a line that never ends", async () => {
  expect(await cli(["inspect"], "\n")).toMatchObject({ code: 2, stderr: /no hashes/ });
  const child = spawn(COMMAND, ["inspect"]);
  const endless = new Readable({ read: () => endless.push("x".repeat(4096)) });
  endless.pipe(child.stdin.on("error", () => endless.destroy()));
  const [[message], [code]] = await Promise.all([once(child.stderr, "data"), once(child, "exit")]);
  expect([code, `${message}`]).toEqual([2, expect.stringMatching(/line 1 is over 64 KiB/)]);
});

test("counts Argon2 and WordPress as readable, and MySQL's hash as unreadable", async () => {
  const others = vectors("other-algorithms").map(({ hash }) => hash);
  const report = await reportOn([...others, `*${"D8".repeat(20)}`].join("\n"), 500);
  expect(report).toMatchObject({ readable: others.length, noPassword: 0, unreadable: 1 });
  expect(report.problems[0].message).toMatch(/MySQL/);
  expect(report.groups.find(({ layout }) => layout === "argon2id").readBy).toMatch(
    /previous\.argon2/,
  );
  expect((await cli(["verify", others[0]], "tröut farm 7")).code).toBe(0);
});

test.each(["salt:key, r=16", "Firebase in Ory", "bcrypt_sha256 in Django"])(
  "uniscrypt verify reads %s",
  async (layout) => {
    const { hash, password } = sample(layout);
    const results = await Promise.all([password, "b"].map((typed) => cli(["verify", hash], typed)));
    expect(results.map(({ code }) => code)).toEqual([0, 1]);
  },
);
