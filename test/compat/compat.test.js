import original from "@bleskomat/scrypt";
import { afterEach, describe, expect, test, vi } from "vitest";
import * as bleskomat from "../../src/compat/bleskomat.ts";
import * as pwd from "../../src/compat/scrypt-pwd.ts";
import { needsRehash } from "../../src/index.ts";
import { fault, hex, reference, vectors } from "../support/helpers.js";

const from = (producer) => vectors("stored-hashes").filter((v) => v.producer.includes(producer));

describe("scrypt-pwd", () => {
  const DEFAULTS = {
    cost: 16384,
    blockSize: 8,
    parallelization: 1,
    hashlength: 32,
    saltlength: 16,
    pepper: "",
    maxmem: 64 * 2 ** 20,
    strict: false,
  };
  afterEach(() => pwd.opts(DEFAULTS));

  test("has the original's defaults, and does not normalise", async () => {
    expect(pwd.opts()).toEqual(DEFAULTS);
    const stored = await pwd.hash("e\u0301");
    const parsed = pwd.parse(stored);
    expect(parsed).toMatchObject({
      id: "scrypt",
      cost: 16384,
      blockSize: 8,
      params: { n: 16384, N: 16384, r: 8, p: 1 },
    });
    expect(parsed.hash.toString("hex")).toBe(reference("e\u0301", parsed.salt, 16384, 8, 1, 32));
    expect(parsed.hashedPassword).toEqual(parsed.hash);
    expect(await pwd.verify("\u00e9", stored)).toBe(false);
  });

  test.each(from("scrypt-pwd"))("verifies the original's hash %#", async (v) => {
    expect(await pwd.verify(v.password, v.hash, v.options)).toBe(true);
  });

  test.each([
    ["a", Buffer.of(0xff, 0xfe, 1), "a\ufffd\ufffd\x01"],
    [Buffer.of(0xc3), "x", "\ufffdx"],
    [Uint8Array.of(1, 2, 3), "", "1,2,3"],
    ["a", Uint8Array.of(4, 5), "a4,5"],
    ["a", null, "anull"],
  ])(
    "verifies %o with the pepper %o, joined as bytes or as the original's text",
    async (...row) => {
      const [password, pepper, text] = row;
      const key = Buffer.from(reference(text, "abc", 16, 8, 1, 32), "hex").toString("base64");
      const options = { N: 16, pepper };
      for (const stored of [
        `$scrypt$n=16,r=8,p=1$YWJj$${key}`,
        await pwd.hash(password, options),
      ]) {
        expect(await pwd.verify(password, stored, options)).toBe(true);
        expect(await pwd.verify("wrong", stored, options)).toBe(false);
      }
    },
  );

  test("lets no object's name stand for its bytes", async () => {
    const stored = await pwd.hash("[object ArrayBuffer]", { N: 16 });
    expect(await pwd.verify(new ArrayBuffer(1), stored)).toBe(false);
    expect(pwd.opts({ pepper: null }).pepper).toBeNull();
  });

  test("opts merges, resets and lets the short names win, for this entry alone", async () => {
    expect(pwd.opts({ N: 16, cost: 32, pepper: "x" })).toEqual({
      ...DEFAULTS,
      cost: 16,
      pepper: "x",
    });
    const stored = await pwd.hash("a");
    expect(await pwd.verify("a", stored)).toBe(true);
    expect(await pwd.verify("a", stored, { pepper: undefined })).toBe(false);
    expect(await pwd.verify("a", stored, { cost: 32, strict: true })).toBe(false);
    expect([pwd.needsRehash(stored), pwd.needsRehash(stored, { r: 4 })]).toEqual([false, true]);
    expect(needsRehash(stored)).toBe(true);
    expect(pwd.opts({ N: undefined })).toEqual({ ...DEFAULTS, pepper: "x" });
  });

  test("bad options are refused, and change nothing", async () => {
    expect(() => pwd.opts({ cost: 3 })).toThrow(fault("INVALID_ARGUMENT", /cost/));
    await expect(pwd.hash("a", { peper: "x" })).rejects.toThrow(
      fault("INVALID_ARGUMENT", /"peper"/),
    );
    await expect(pwd.hash("a", { N: 2 ** 17 })).rejects.toThrow(fault("LIMIT_EXCEEDED", /maxmem/));
    expect(pwd.opts()).toEqual(DEFAULTS);
  });

  test.each(["badhash", null, vectors("stored-hashes-other")[0].hash])(
    "is false for %j",
    async (stored) => {
      expect(await pwd.verify("correct horse", stored)).toBe(false);
      expect(pwd.needsRehash(stored)).toBe(true);
    },
  );
});

describe("bleskomat", () => {
  test.each([[], [20, { cost: 1024 }], [null, { cost: 4, blockSize: 8 }]])(
    "writes what the original writes %#",
    async (...rest) => {
      const args = ["e\u0301", bleskomat.generateSalt(), ...rest];
      expect(await bleskomat.hash(...args)).toBe(original.hashSync(...args));
      expect(bleskomat.hashSync(...args)).toBe(original.hashSync(...args));
    },
  );

  test.each(from("bleskomat"))("compares the original's hash %#", async (v) => {
    expect(await bleskomat.compare(v.password, v.hash)).toBe(true);
    expect(bleskomat.compareSync("wrong", v.hash)).toBe(false);
  });

  test("has every function of the original", async () => {
    expect(Object.keys(bleskomat).sort()).toEqual(Object.keys(original).sort());
    const args = ["a", Buffer.from("salt"), 40, { cost: 64 }];
    expect(await bleskomat.createHash(...args)).toBe(original.createHashSync(...args));
    expect(bleskomat.createHashSync(...args)).toBe(original.createHashSync(...args));
  });

  test.each(from("bleskomat"))(
    "splits, joins and normalises hash %# as the original",
    ({ hash }) => {
      const unpadded = hash.replaceAll("=", "");
      const { cost, salt, derivedKey } = original.deserializeHash(hash);
      expect(bleskomat.deserializeHash(unpadded)).toEqual(original.deserializeHash(unpadded));
      expect(bleskomat.normalizeHash(unpadded)).toBe(original.normalizeHash(unpadded));
      for (const parts of [[salt, derivedKey], hash.split("$").slice(-2)]) {
        expect(bleskomat.serializeHash(cost, ...parts)).toBe(
          original.serializeHash(cost, ...parts),
        );
      }
      expect(() => bleskomat.serializeHash(3, salt, derivedKey)).toThrow(fault("INVALID_ARGUMENT"));
    },
  );

  test("writes a string salt so that the original verifies it", () => {
    expect(original.compareSync("a", bleskomat.hashSync("a", "sält!", 32, { cost: 16 }))).toBe(
      true,
    );
  });

  test("refuses what would never verify, and malformed hashes", async () => {
    await expect(bleskomat.hash("a", "b", 32, { blockSize: 16 })).rejects.toThrow(
      fault("INVALID_ARGUMENT", /r must be 8/),
    );
    await expect(bleskomat.hash("a", "b", 4)).rejects.toThrow(fault("INVALID_ARGUMENT", /^keylen/));
    await expect(bleskomat.compare("a", "$scrypt$2$")).rejects.toThrow(fault("MALFORMED_HASH"));
    expect(() => bleskomat.compareSync("a", from("scrypt-pwd")[0].hash)).toThrow(
      fault("MALFORMED_HASH"),
    );
  });

  test("generateSalt gives a Buffer where there is one", () => {
    expect(bleskomat.generateSalt()).toBeInstanceOf(Buffer);
    expect(hex(bleskomat.generateSalt())).toHaveLength(40);
    vi.stubGlobal("Buffer", undefined);
    const salt = bleskomat.generateSalt(5);
    vi.unstubAllGlobals();
    expect([salt.constructor, salt.length]).toEqual([Uint8Array, 5]);
  });
});
