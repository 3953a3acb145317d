// One file of a policy serves the program and the command.
import { createHash } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import bcrypt from "bcryptjs";
import fc from "fast-check";
import { afterAll, beforeEach, describe, expect, test, vi } from "vitest";
import { readArguments } from "../../src/cli/arguments.ts";
import { COMMANDS } from "../../src/cli/commands.ts";
import { readSecret } from "../../src/cli/secret.ts";
import { createHasher } from "../../src/hasher/index.ts";
import { hashSync, verifySync } from "../../src/index.ts";
import { fault } from "../support/helpers.js";
import { WRITERS } from "../support/old-hashes.js";

vi.mock("../../src/cli/secret.ts");

const folder = mkdtempSync(join(tmpdir(), "uniscrypt-policy-"));
afterAll(() => rmSync(folder, { recursive: true }));

let stderr;
beforeEach(() => {
  stderr = "";
  const spy = vi.spyOn(process.stderr, "write").mockImplementation((text) => {
    stderr += text;
    return true;
  });
  return () => spy.mockRestore();
});

let files = 0;
function file(content) {
  const path = join(folder, `${files++}`);
  writeFileSync(path, typeof content === "string" ? content : JSON.stringify(content));
  return path;
}

async function cli([name, ...args], password = "hunter2") {
  vi.mocked(readSecret).mockReset().mockResolvedValue(password);
  const { flags, operand, run } = COMMANDS.get(name);
  return run(readArguments(args, flags, operand));
}

const reportOn = async (rows, ...flags) =>
  JSON.parse((await cli(["inspect", file(`hash\n${rows.join("\n")}\n`), "--json", ...flags])).text);

const digest = (name, text) => createHash(name).update(text).digest("hex");
const MD5 = { shape: "md5:<key:hex>", algorithm: "md5", input: "<password>" };
const OVER_SHA256 = bcrypt.hashSync(digest("sha256", "hunter2"), 4);

const ARGON2 = { memoryCost: 64, timeCost: 1, parallelism: 1 };
const BCRYPT = { algorithm: "bcrypt", cost: 4 };
const SCRYPT = { algorithm: "scrypt", N: 16, p: 1 };
const POLICIES = [
  ARGON2,
  { ...ARGON2, prefix: "argon2" },
  { ...ARGON2, timeCost: 2, prefix: "{argon2}" },
  BCRYPT,
  { ...BCRYPT, minor: "y" },
  { ...BCRYPT, cost: 5, prefix: "{bcrypt}" },
  SCRYPT,
  { ...SCRYPT, hashlength: 16 },
];

describe.each(POLICIES)("under %j", (policy) => {
  const flags = ["--policy", file(policy)];

  test("the command and a hasher read each other's hashes, with the pepper alone", async () => {
    const peppered = [...flags, "--pepper-file", file("cayenne\r\n")];
    const hasher = createHasher({ ...policy, pepper: "cayenne" });
    const ours = await cli(["hash", ...peppered]);
    expect([await hasher.verify("hunter2", ours), hasher.needsRehash(ours)]).toEqual([true, false]);
    const theirs = await hasher.hash("hunter2");
    expect(await cli(["verify", theirs, ...peppered])).toBe(true);
    expect(await cli(["verify", theirs, ...peppered], "wrong")).toBe(false);
    expect(await cli(["verify", theirs, ...flags])).toBe(false);
    expect(JSON.parse(await cli(["identify", theirs, "--json", ...peppered]))).toEqual(policy);
  });

  test("inspect counts what needsRehash and wrap say, of any table", async () => {
    const hasher = createHasher({ ...policy, previous: { layouts: [MD5] } });
    const written = await Promise.all(POLICIES.map((each) => createHasher(each).hash("a")));
    const old = await Promise.all(Object.values(WRITERS).map((write) => write("a")));
    const md5 = `md5:${digest("md5", "a")}`;
    const changed = written.flatMap((it) => [`${it}\0\0`, `{CRYPT}${it}`, it.slice(0, -3)]);
    const others = [...old, ...changed, md5, await hasher.wrap(md5), "!", "junk"];
    const row = fc.oneof(fc.constantFrom(...written), fc.constantFrom(...others));
    const layouts = ["--layouts", file({ previous: { layouts: [MD5] } })];
    async function agrees(rows) {
      const table = file(rows.map((hash) => JSON.stringify({ hash })).join("\n"));
      const args = ["inspect", table, "--json", "--column", "hash", ...flags, ...layouts];
      const { readable, needRehash, wrappable } = JSON.parse((await cli(args)).text);
      const wrapped = await Promise.all(rows.map((each) => hasher.wrap(each)));
      expect([readable - needRehash, wrappable]).toEqual([
        rows.filter((each) => !hasher.needsRehash(each)).length,
        wrapped.filter(Boolean).length,
      ]);
    }
    // After a screenful of problems, a quick look decides what is read.
    const examples = [[[...Array(25).fill("junk"), ...written, ...others]]];
    await fc.assert(fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 20 }), agrees), {
      examples,
      numRuns: 15,
    });
  });
});

describe.each([ARGON2, BCRYPT, SCRYPT])("identify under %j", (policy) => {
  test("adds to the policy, which then logs both users in", async () => {
    const own = { ...policy, previous: { layouts: [MD5], guess: false } };
    const printed = JSON.parse(
      await cli(["identify", OVER_SHA256, "--json", "--policy", file(own)]),
    );
    expect(printed).toMatchObject({ ...policy, previous: { guess: false } });
    const isBcrypt = policy === BCRYPT;
    expect(printed.previous.layouts).toHaveLength(isBcrypt ? 3 : 2);
    expect(/plain bcrypt is listed too/.test(stderr)).toBe(isBcrypt);
    const hasher = createHasher(printed);
    for (const stored of [OVER_SHA256, `md5:${digest("md5", "hunter2")}`]) {
      expect(await hasher.verify("hunter2", stored)).toBe(true);
    }
  });

  test("prints no secret, and hash and inspect need none of the site's", async () => {
    const stored = digest("sha256", "s3cr3t-of-the-sitehunter2");
    const secret = ["--secret-file", file("s3cr3t-of-the-site")];
    const printed = await cli(["identify", stored, "--json", "--policy", file(policy), ...secret]);
    expect(printed).not.toMatch(/s3cr3t|"secret"/);
    const flags = ["--policy", file(printed)];
    expect(await cli(["verify", stored, ...flags, ...secret])).toBe(true);
    await expect(cli(["verify", stored, ...flags])).rejects.toThrow(/--secret-file/);
    const report = await reportOn([stored, await cli(["hash", ...flags])], ...flags);
    expect(report).toMatchObject({ readable: 2, needRehash: 1, wrappable: 1 });
  });
});

test.each([
  [[], /^\$scrypt\$n=32768,r=8,p=3\$/],
  [["--algorithm", "scrypt", "-N", "16"], /^\$scrypt\$n=16,/],
  [["--algorithm", "argon2id"], /^\$argon2id\$v=19\$m=65536,t=3,p=4\$/],
  [["--algorithm", "bcrypt", "--cost", "5"], /^\$2b\$05\$/],
  [["--policy", file(SCRYPT), "--algorithm", "scrypt", "-N", "16", "--maxmem", "99999"], /n=16,/],
])("hash %j", async (flags, look) => {
  const stored = await cli(["hash", ...flags]);
  expect(stored).toMatch(look);
  expect(await reportOn([stored], ...flags)).toMatchObject({ readable: 1, needRehash: 0 });
});

test("with no policy, a limit may be below the default costs", async () => {
  const stored = hashSync("hunter2", { N: 16 });
  expect(await cli(["verify", stored, "--maxmem", "99999"])).toBe(true);
  expect(await reportOn([stored], "--maxmem", "99999")).toMatchObject({ readable: 1 });
});

test("inspect says what default costs would weaken, in the policy's words", async () => {
  const table = file(WRITERS.bcrypt("a").replace("$04$", "$13$"));
  const inWords = async (...flags) => (await cli(["inspect", table, ...flags])).text;
  expect(await inWords("--algorithm", "bcrypt")).toMatch(/createHasher.*weaken 1 .*choose cost\./s);
  expect(await inWords("--algorithm", "bcrypt", "--cost", "12")).not.toMatch(/weaken/);
  expect(await inWords("--algorithm", "argon2id")).not.toMatch(/weaken|verifyAndUpgrade/);
});

test("inspect names verify only for the hashes that it reads", async () => {
  const [bare, s0] = ["phc", "s0"].map((format) => hashSync("a", { N: 16, format }));
  const rows = [bare, `${bare}\0\0`, `{CRYPT}${bare}`, `{CRYPT}${s0}`];
  const table = file(rows.map((hash) => JSON.stringify({ hash })).join("\n"));
  const { groups } = JSON.parse((await cli(["inspect", table, "--json"])).text);
  const byVerify = groups.filter(({ readBy }) => readBy === "verify");
  expect([verifySync("a", bare), byVerify]).toMatchObject([true, [{ count: 1 }]]);
});

test("calibrate --algorithm prints a policy alone", async () => {
  const printed = await cli(["calibrate", "--algorithm", "bcrypt", "--ms", "1"]);
  expect(stderr).toMatch(/One login takes \d+ ms/);
  expect(await cli(["hash", "--policy", file(printed)])).toMatch(/^\$2b\$10\$/);
});

test.each([
  [{ pepper: "cayenne" }, [], /holds pepper.*--pepper-file/],
  [{ previous: { pepper: "cayenne" } }, [], /holds previous\.pepper,/],
  [{ previous: { peppers: ["", "cayenne"] } }, [], /holds previous\.peppers/],
  [{ previous: { secret: "cayenne" } }, [], /holds previous\.secret.*--secret-file/],
  [{ previous: { firebase: { base64_signer_key: "cayenne" } } }, [], /holds previous\.firebase/],
  ['{ "pepper": cayenne }', [], /--policy is not JSON: on line 1/],
  ['"cayenne"', [], /one object/],
  ["null", [], /one object/],
  [{ previous: "cayenne" }, [], /--policy, previous must be a plain object/],
  [{ cost: 12 }, [], /--policy, cost is an option of/],
  [{}, ["--algorithm", "scrypt"], /--algorithm contradicts.*argon2id/],
  [BCRYPT, ["--cost", "5"], /--cost is not what/],
  [SCRYPT, ["-r", "4"], /--block-size is not what/],
  [{ ...SCRYPT, maxmem: 1e6 }, ["--maxmem", "99999"], /--maxmem is not what/],
  [{ pepper: "" }, ["--pepper-file", file("cayenne")], /--pepper-file contradicts/],
  [BCRYPT, ["--pepper-file", file("cayenne".repeat(5))], /at most 32 bytes/],
  [BCRYPT, ["--pepper-file", file("\n")], /--pepper-file is empty/],
  [undefined, ["--algorithm", "argon2"], /--algorithm must be/],
  [undefined, ["--algorithm", "argon2id", "-p", "2"], /--parallelization is not for argon2id/],
])("%j with %j is refused before a password is asked for", async (policy, flags, message) => {
  const args = [...(policy ? ["--policy", file(policy)] : []), ...flags];
  for (const command of ["hash", "inspect"]) {
    const error = await cli([command, ...args]).catch((thrown) => thrown);
    expect(error).toEqual(fault("INVALID_ARGUMENT", message));
    expect(error.message + stderr).not.toContain("cayenne");
    expect(readSecret).not.toHaveBeenCalled();
  }
});

test("an empty earlier pepper is no secret, and reads the hashes from before the pepper", async () => {
  const flags = ["--policy", file({ ...BCRYPT, previous: { peppers: [""] } })];
  const stored = WRITERS.bcrypt("hunter2");
  expect(await cli(["verify", stored, ...flags, "--pepper-file", file("cayenne")])).toBe(true);
});
