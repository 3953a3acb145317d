// The frozen hashes that are wrapped in Argon2id.
import { createHash } from "node:crypto";
import nativeArgon2 from "argon2";
import { describe, expect, test } from "vitest";
import { createHasher } from "../../src/hasher/index.ts";
import { verifyAndUpgrade } from "../../src/migrate/index.ts";
import { vectors } from "../support/helpers.js";
import { alter } from "../support/library.js";

describe.each(vectors("wrapped").filter(({ policy }) => policy))("$name", (vector) => {
  const { password, options, policy, old, hash } = vector;
  const [salt, key] = hash.split("$").slice(-2).map((field) => Buffer.from(field, "base64"));

  test("has the key that the argon2 addon derives from the old key", async () => {
    const [, oldSalt, oldKey] = old.split(":");
    expect(createHash("md5").update(oldSalt + password).digest("hex")).toBe(oldKey);
    const { algorithm: _, ...costs } = policy;
    const settings = { ...costs, type: nativeArgon2.argon2id, version: 19, salt, raw: true };
    expect(await nativeArgon2.hash(Buffer.from(oldKey, "hex"), settings)).toEqual(key);
  });

  test("is written as it is frozen", async () => {
    alter(crypto, "getRandomValues", () => (bytes) => bytes.set(salt) ?? bytes);
    expect(await createHasher({ ...policy, ...options }).wrap(old)).toBe(hash);
  });

  test("is read under every algorithm, and by verifyAndUpgrade with no setting for Argon2", async () => {
    const checks = [policy, { algorithm: "bcrypt", cost: 4 }, { algorithm: "scrypt", N: 16 }].map(
      (each) => createHasher({ ...each, ...options }).verify,
    );
    checks.push(async (...args) => (await verifyAndUpgrade(...args, { ...options, N: 16 })).valid);
    for (const check of checks) {
      expect([await check(password, hash), await check("wrong", hash)]).toEqual([true, false]);
    }
  });
});
