// The work at each end of a kernel runs in one piece, so a stored hash may ask for little of it.
import { scryptSync } from "node:crypto";
import { argon2id } from "@noble/hashes/argon2.js";
import { describe, expect, test } from "vitest";
import * as argon2 from "../../src/compat/argon2/index.ts";
import { verify } from "../../src/index.ts";
import { verifyAndUpgrade } from "../../src/migrate/index.ts";
import { fault } from "../support/helpers.js";
import { alter } from "../support/library.js";

const MIB = 2 ** 20;
const SALT = Buffer.from("sixteen-byte-key");
const base64 = (bytes) => Buffer.from(bytes).toString("base64").replace(/=+$/, "");
const [salt, key] = [SALT, Buffer.alloc(32)].map(base64);

const isValid = async (stored, options) =>
  (await verifyAndUpgrade("pw", stored, { ...options, upgrade: false, previous: { argon2: true } }))
    .valid;

describe.each([
  ["verify", (stored, options) => argon2.verify(stored, "pw", options)],
  ["verifyAndUpgrade", isValid],
])("Argon2's lanes in %s", (_, check) => {
  const withLanes = (p) =>
    `$argon2id$v=19$m=${8 * p},t=1,p=${p}$${salt}$${base64(argon2id("pw", SALT, { m: 8 * p, t: 1, p }))}`;

  test("up to 512 are read, even under a low maxwork", async () => {
    expect(await check(withLanes(512), { N: 2, maxwork: 4096 })).toBe(true);
  });

  test("more are refused, until maxwork is raised", async () => {
    const stored = withLanes(513);
    await expect(check(stored)).rejects.toThrow(fault("LIMIT_EXCEEDED", /lanes.*maxwork/));
    expect(await check(stored, { maxwork: 8192 * 513 })).toBe(true);
    const hostile = `$argon2id$v=19$m=1048576,t=1,p=131072$${salt}$${key}`;
    await expect(check(hostile, { maxmem: 2 ** 30 })).rejects.toThrow(fault("LIMIT_EXCEEDED"));
  });
});

test("no Argon2 hash is written whose lanes a check with the same options would refuse", async () => {
  const costs = { memoryCost: 8 * 513, timeCost: 1, parallelism: 513 };
  const upgrade = { algorithm: "argon2id", ...costs };
  const refused = fault("LIMIT_EXCEEDED", /lanes/);
  await expect(argon2.hash("pw", costs)).rejects.toThrow(refused);
  await expect(verifyAndUpgrade("pw", null, { upgrade })).rejects.toThrow(refused);
});

describe.each([
  ["verify", (stored, options) => verify("pw", stored, options)],
  ["verifyAndUpgrade", isValid],
])("scrypt's block buffer in %s", (_, check) => {
  const withBlocks = (r, p) =>
    `$scrypt$n=2,r=${r},p=${p}$${salt}$${base64(scryptSync("pw", SALT, 32, { N: 2, r, p }))}`;

  test("of over 1 MiB is read, since hash can write one", async () => {
    expect(await check(withBlocks(512, 17))).toBe(true);
  });
});

describe("a stored Argon2 hash of megabytes", () => {
  const start = "$argon2id$v=19$m=8,t=1,p=1";
  const long = base64(Buffer.alloc(MIB + 1));

  test("with commas for costs is refused without a look at each", async () => {
    const stored = `$argon2id$v=19$${",".repeat(50_000)}$${salt}$${key}`;
    let looks = 0;
    const counting = (exec) =>
      function (text) {
        looks++;
        return exec.call(this, text);
      };
    alter(RegExp.prototype, "exec", counting);
    const result = argon2.verify(stored, "pw");
    expect(looks).toBeLessThan(100);
    await expect(result).rejects.toThrow(fault("MALFORMED_HASH"));
  });

  test.each([
    ["salt", `${start}$${long}$${key}`],
    ["key", `${start}$${salt}$${long}`],
    ["data", `${start},data=${long}$${salt}$${key}`],
  ])("may not have a %s of over 1 MiB", async (name, stored) => {
    const refused = fault("LIMIT_EXCEEDED", new RegExp(`${name} must be at most 1 MiB`));
    await expect(argon2.verify(stored, "pw")).rejects.toThrow(refused);
  });

  test("is read, as bytes too, if hash wrote it", async () => {
    const bytes = Buffer.alloc(MIB, "uniscrypt");
    const costs = { memoryCost: 8, timeCost: 1, parallelism: 1, hashLength: MIB };
    const stored = await argon2.hash("pw", { ...costs, salt: bytes, associatedData: bytes });
    const expected = argon2id("pw", bytes, {
      m: 8,
      t: 1,
      p: 1,
      dkLen: MIB,
      personalization: bytes,
    });
    expect(stored.endsWith(`$${base64(bytes)}$${base64(expected)}`)).toBe(true);
    expect(await argon2.verify(Buffer.from(stored), "pw")).toBe(true);
  });
});
