import { pbkdf2Sync } from "node:crypto";
import bcrypt from "bcryptjs";
import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { hashSync, needsRehash, verifySync } from "../../src/index.ts";
import { pbkdf2, verifyAndUpgrade } from "../../src/migrate/index.ts";
import { fault, hex, vectors } from "../support/helpers.js";

afterEach(() => vi.unstubAllGlobals());

const CHEAP = { N: 16, p: 1 };
const REFUSED = { valid: false, upgraded: undefined };
const CURRENT = { valid: true, upgraded: undefined };
const others = vectors("stored-hashes-other");

async function expectUpgrade(password, stored, options = {}) {
  const { previous: _, ...current } = { ...CHEAP, ...options };
  const { valid, upgraded } = await verifyAndUpgrade(password, stored, { ...CHEAP, ...options });
  expect(valid).toBe(true);
  expect(needsRehash(upgraded, current)).toBe(false);
  expect(verifySync(password, upgraded, current)).toBe(true);
  expect(await verifyAndUpgrade(password, upgraded, { ...CHEAP, ...options })).toEqual(CURRENT);
  expect(await verifyAndUpgrade("wrong", stored, { ...CHEAP, ...options })).toEqual(REFUSED);
}

describe("verifyAndUpgrade", () => {
  test.each(others)("moves $format from $producer", (v) => expectUpgrade(v.password, v.hash));

  test("moves scrypt hashes of other costs and formats, even under strict", async () => {
    await expectUpgrade("a", hashSync("a", { N: 32 }), { strict: true });
    await expectUpgrade("a", hashSync("a", { ...CHEAP, format: "spring" }));
    const format = "better-auth";
    const stored = hashSync("\ufb01", { format });
    await expectUpgrade("\ufb01", stored, { previous: { format }, normalize: "NFKC" });
    await expectUpgrade("fi", stored, { previous: { format }, normalize: "NFC" });
    await expectUpgrade("fi", stored);
  });

  test("adds, keeps and changes a pepper", async () => {
    await expectUpgrade("a", bcrypt.hashSync("a", 4), { pepper: "new" });
    await expectUpgrade("a", bcrypt.hashSync("aold", 4), {
      pepper: "new",
      previous: { pepper: "old" },
    });
    await expectUpgrade("a", hashSync("a", { N: 32, pepper: "same" }), { pepper: "same" });
    await expectUpgrade("a", hashSync("a", { ...CHEAP, pepper: "old" }), {
      pepper: "",
      previous: { pepper: "old" },
    });
    await expectUpgrade("a", hashSync("a", CHEAP), { pepper: "new", previous: { pepper: "" } });
    expect(await verifyAndUpgrade("a", hashSync("a", CHEAP), { ...CHEAP, pepper: "new" })).toEqual(
      REFUSED,
    );
  });

  test("takes bytes, and text that the old software did not normalise", async () => {
    await expectUpgrade(Buffer.from(others[2].password), others[2].hash);
    await expectUpgrade("e\u0301", bcrypt.hashSync("e\u0301", 4));
  });

  test.each([
    "",
    others[0].hash.slice(0, -1),
    others[0].hash.replace("$05$", "$03$"),
    "pbkdf2_sha256$1$salt$",
    "pbkdf2:sha256:1$salt$",
    others[6].hash.replace("260000", "0"),
  ])("is not valid for the malformed %j", async (stored) => {
    const onUnreadable = vi.fn();
    expect(await verifyAndUpgrade("correct horse", stored, { onUnreadable })).toEqual(REFUSED);
    expect(onUnreadable.mock.calls).toEqual([[fault("MALFORMED_HASH")]]);
  });

  test.each([
    [others[0].hash.replace("$05$", "$17$"), {}, fault("LIMIT_EXCEEDED", /at most 16/)],
    [others[6].hash.replace("260000", "10000001"), {}, fault("LIMIT_EXCEEDED", /iterations/)],
    ["$argon2id$v=19$", {}, fault("UNSUPPORTED_HASH")],
    [others[0].hash, { previous: { peper: "x" } }, fault("INVALID_ARGUMENT", /"peper"/)],
    [others[0].hash, { previous: { format: "md5" } }, fault("INVALID_ARGUMENT", /^format/)],
    [others[0].hash, { N: 2 ** 22 }, fault("LIMIT_EXCEEDED", /maxmem/)],
  ])("rejects %s with %o", async (stored, options, error) => {
    await expect(verifyAndUpgrade("wrong", stored, options)).rejects.toThrow(error);
  });

  test("an abort ends the wait for another algorithm", async () => {
    const deriveBits = () => new Promise(() => {});
    vi.stubGlobal("crypto", { subtle: { importKey: async () => {}, deriveBits } });
    const signal = AbortSignal.timeout(5);
    await expect(verifyAndUpgrade("a", others[6].hash, { signal })).rejects.toThrow(/timeout/);
  });
});

describe("pbkdf2", () => {
  test.each(["with", "without"])("agrees with node:crypto, %s WebCrypto", async (webCrypto) => {
    if (webCrypto === "without") vi.stubGlobal("crypto", undefined);
    const input = fc.oneof(
      fc.uint8Array({ maxLength: 150, size: "max" }),
      fc.string({ unit: "binary" }),
    );
    const count = fc.integer({ min: 1, max: 150 });
    await fc.assert(
      fc.asyncProperty(
        input,
        input,
        count,
        count,
        fc.constantFrom("sha1", "sha256", "sha512"),
        async (...args) => {
          expect(hex(await pbkdf2(...args))).toBe(hex(pbkdf2Sync(...args)));
        },
      ),
      { seed: 5, numRuns: 100 },
    );
  });

  test.each([
    [["a", "b", 0, 32, "sha1"], /^iterations/],
    [["a", "b", 1, 0, "sha1"], /^keylen/],
    [["a", "b", 1, 32, "md5"], /^digest/],
    [["a", "b", 1, 32], /^digest/],
    [["a", 1, 1, 32, "sha1"], /^salt/],
  ])("refuses %o", async (args, message) => {
    await expect(pbkdf2(...args)).rejects.toThrow(fault("INVALID_ARGUMENT", message));
  });
});
