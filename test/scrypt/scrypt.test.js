import { runInNewContext } from "node:vm";
import fc from "fast-check";
import scryptJs from "scrypt-js";
import { beforeEach, describe, expect, test } from "vitest";
import { fault, hex, reference, vectors } from "../support/helpers.js";
import { BACKENDS, freshLibrary } from "../support/library.js";

describe.each(BACKENDS)("on %s", (backend) => {
  let scrypt;
  let syncScrypt;
  let hashPassword;
  beforeEach(async () => {
    ({ scrypt, syncScrypt, hashPassword } = await freshLibrary(backend));
  });

  // The last one takes 1 GiB, and is left to test/hosts/.
  test.each(vectors("scrypt").slice(0, 3))(
    "RFC 7914: N=$N, r=$r, p=$p",
    async ({ password, salt, N, r, p, key }) => {
      const pending = scrypt(password, salt, N, r, p, 64);
      expect(hex(syncScrypt(password, salt, N, r, p, 64))).toBe(key);
      expect(hex(await pending)).toBe(key);
    },
  );

  test("agrees with node:crypto over odd parameters and lengths", async () => {
    const input = fc.oneof(
      fc.uint8Array({ maxLength: 200, size: "max" }),
      fc.string({ unit: "binary", maxLength: 40, size: "max" }),
    );
    const upTo = (max) => fc.integer({ min: 1, max });
    const N = upTo(backend === "wasm" ? 11 : 6).map((ln) => 2 ** ln);
    await fc.assert(
      fc.asyncProperty(input, input, N, upTo(19), upTo(7), upTo(200), async (...args) => {
        const expected = reference(...args);
        expect(hex(syncScrypt(...args))).toBe(expected);
        expect(hex(await scrypt(...args))).toBe(expected);
      }),
      { seed: 7914, numRuns: 150 },
    );
  });

  test.each([63, 64, 65])("takes a password of %i bytes, around HMAC's block", (length) => {
    const args = ["x".repeat(length), "salt", 4, 1, 1, 32];
    expect(hex(syncScrypt(...args))).toBe(reference(...args));
  });

  test("takes a large r", async () => {
    const args = ["a", "b", 2, backend === "scrypt-js" ? 101 : 20_001, 1, 32];
    expect(hex(await scrypt(...args))).toBe(reference(...args));
  });

  test("takes N ≥ 2^(16·r), as Ethereum keystores need", () => {
    const args = [[1], [2], 2 ** 16, 1, 2, 32];
    expect(syncScrypt(...args)).toEqual(scryptJs.syncScrypt(...args));
  });

  test("takes bytes of any kind and realm, and encodes a lone surrogate as Node does", () => {
    const expected = reference("abc", "\ud800x", 4, 1, 1, 8);
    const foreign = runInNewContext("new Uint8Array([0, 97, 98, 99]).subarray(1)");
    const arrayLike = { length: 3, 0: 97, 1: 98, 2: 99 };
    for (const password of [
      [97, 98, 99],
      Buffer.from("abc"),
      foreign,
      foreign.slice().buffer,
      arrayLike,
    ]) {
      expect(hex(syncScrypt(password, "\ud800x", 4, 1, 1, 8))).toBe(expected);
    }
  });

  test("copies its input at once, and leaves the caller's bytes alone", async () => {
    const [password, salt] = [Buffer.from("abc"), Buffer.from("def")];
    const pending = scrypt(password, salt, 1024, 8, 1, 32, () => void salt.fill(1));
    password.fill(1);
    expect(hex(await pending)).toBe(reference("abc", "def", 1024, 8, 1, 32));
    expect([...password, ...salt]).toEqual([1, 1, 1, 1, 1, 1]);
  });

  test.each([
    [["a", "b", 1000, 8, 1, 32], /^N .*power of two/],
    [["a", "b", 1, 8, 1, 32], /^N /],
    [["a", "b", "16", 8, 1, 32], /^N /],
    [["a", "b", 2 ** 32 + 2, 8, 1, 32], /^N /],
    [["a", "b", 16, 0, 1, 32], /^r /],
    [["a", "b", 16, 1, 1.5, 32], /^p /],
    [["a", "b", 16, 1, 1, 0], /^dkLen /],
    [["a", "b", 16, 1, 1], /^dkLen /],
    [[null, "b", 16, 1, 1, 32], /^password /],
    [[42, "b", 16, 1, 1, 32], /^password /],
    [[new DataView(new ArrayBuffer(4)), "b", 16, 1, 1, 32], /^password /],
    [["a", [256], 16, 1, 1, 32], /^salt /],
    [["a", [-1], 16, 1, 1, 32], /^salt /],
    [["a", ["1"], 16, 1, 1, 32], /^salt /],
    [["a", [1n], 16, 1, 1, 32], /^salt /],
    [["a", "b", 16, 1, 1, 32, { maxMem: 1 }], /"maxMem"/],
    [["a", "b", 16, 1, 1, 32, { maxmem: Number.NaN }], /^maxmem /],
    [["a", "b", 16, 1, 1, 32, { signal: {} }], /signal/],
    [["a", "b", 16, 1, 1, 32, { onProgress: 1 }], /onProgress/],
    [["a", "b", 16, 1, 1, 32, "fast"], /^options /],
  ])("refuses %o", async (args, message) => {
    expect(() => syncScrypt(...args)).toThrow(fault("INVALID_ARGUMENT", message));
    await expect(scrypt(...args)).rejects.toThrow(fault("INVALID_ARGUMENT", message));
  });

  test("hashPassword", async () => {
    const passwords = ["test123", "myPassword", "", "p\u00e4ssw\u00f6rd🔑", "e\u0301"];
    expect(await Promise.all(passwords.map(hashPassword))).toEqual([
      "90cc4aa71d17e3143837da8b1471fd9ed198bbf1bb52e6dbd6cedc4bdf8a1530",
      "84a095168afa504ea695d61ad1f5fb16c457daa8fd0d3e9b607f232cb13b7713",
      "38a744ec58f53504690d3f8178e0c9d49d7f5638dc1c904bf5854845218456a8",
      "0f1172ddae958befd7cfd3f2d0fcaf216e79b17f6452c7cab86222dfb6a51816",
      reference("e\u0301", "staticSalt123", 1024, 8, 1, 32),
    ]);
    await expect(hashPassword([1])).rejects.toThrow(fault("INVALID_ARGUMENT", /^password/));
  });
});
