import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { equalBytes } from "../../src/base/bytes.ts";
import { hash, hashSync, needsRehash, parse, verify, verifySync } from "../../src/index.ts";
import { FORMATS } from "../../src/stored/formats/index.ts";
import { fault, hex, reference, vectors } from "../support/helpers.js";

const CHEAP = { N: 16, p: 1 };
const KEY = "A".repeat(43);
const sample = (format) => vectors("stored-hashes").find((v) => v.format === format).hash;

test.each(vectors("stored-hashes"))("reads $format from $producer", async (v) => {
  const wrong = verify(`${v.password}x`, v.hash, v.options);
  expect(verifySync(v.password, v.hash, v.options)).toBe(true);
  expect(await wrong).toBe(false);
  expect(parse(v.hash, v.options).format).toBe(v.format);
});

describe.each(Object.entries(FORMATS))("%s", (format, codec) => {
  test("writes a vector back as it was", () => {
    const text = sample(format);
    expect(codec.write(codec.read(...codec.shape.exec(text).slice(1)))).toBe(text);
  });

  test("gives each hash a new salt", () => {
    const options = { ...CHEAP, ...codec.fixed, format };
    expect(hashSync("a", options)).not.toBe(hashSync("a", options));
  });

  test("round-trips", () => {
    const between = (min, max) => fc.integer({ min, max });
    const settings = fc.record({
      N: between(1, 7).map((ln) => 2 ** ln),
      r: between(1, 70),
      p: between(1, 3),
      hashlength: between(10, 80),
      saltlength: between(1, 60),
      pepper: fc.string(),
    });
    fc.assert(
      fc.property(fc.string({ unit: "binary" }), settings, (password, free) => {
        const options = { ...free, ...codec.fixed, format };
        const stored = hashSync(password, options);
        expect(verifySync(password, stored, { ...options, strict: true })).toBe(true);
        expect(verifySync(`${password}x`, stored, options)).toBe(false);
        expect(needsRehash(stored, options)).toBe(false);
        const { N: cost, r: blockSize, p: parallelization } = options;
        expect(parse(stored, options)).toMatchObject({ format, cost, blockSize, parallelization });
      }),
      { seed: 4, numRuns: codec.fixed?.N ? 2 : 30 },
    );
  });
});

describe("hash", () => {
  test("has OWASP's costs and a new salt each time", async () => {
    const [first, second] = await Promise.all([hash("password"), hash("password")]);
    expect(first).toMatch(/^\$scrypt\$n=32768,r=8,p=3\$[\w+/]{22}\$[\w+/]{43}$/);
    expect(first).not.toBe(second);
    const { salt, hashedPassword } = parse(first);
    expect(hex(hashedPassword)).toBe(reference("password", salt, 32768, 8, 3, 32));
  });

  test.each([
    [{ N: 1000 }, /^N /],
    [{ N: 16, cost: 32 }, /N and cost differ/],
    [{ blockSize: null }, /^r /],
    [{ hashlength: 9 }, /^hashlength/],
    [{ saltlength: 0 }, /^saltlength/],
    [{ saltLength: 16 }, /"saltLength"/],
    [{ format: "toString" }, /^format/],
    [{ normalize: "NFD" }, /^normalize/],
    [{ strict: 1 }, /^strict/],
    [{ pepper: 5 }, /^pepper/],
    [{ format: "bleskomat", r: 16 }, /bleskomat format, r must be 8/],
    [{ format: "better-auth", N: 1024 }, /N must be 16384/],
    [{ format: "tarsnap", saltlength: 16 }, /saltlength must be 32/],
    [{ format: "werkzeug", hashlength: 32 }, /hashlength must be 64/],
    [{ format: "s0", N: 2, r: 256 }, /at most 255/],
    [{ format: "spring", N: 2, p: 256 }, /at most 255/],
    [10, /^options/],
  ])("refuses %o", async (options, message) => {
    await expect(hash("a", options)).rejects.toThrow(fault("INVALID_ARGUMENT", message));
  });

  test.each([{ hashlength: 4000 }, { maxwork: 100 }, { maxmem: 100 }])(
    "refuses %o, which verify would",
    (options) => {
      expect(() => hashSync("a", options)).toThrow(fault("LIMIT_EXCEEDED"));
    },
  );

  test("has no fallback for a missing source of randomness", () => {
    vi.stubGlobal("crypto", undefined);
    expect(() => hashSync("a", CHEAP)).toThrow(fault("MISSING_FEATURE", /getRandomValues/));
    vi.unstubAllGlobals();
  });

  test("copies the password and pepper at once", async () => {
    const [password, pepper] = [Buffer.from("pass"), Buffer.from("word")];
    const pending = hash(password, { ...CHEAP, pepper });
    password.fill(0);
    pepper.fill(0);
    expect(verifySync("password", await pending)).toBe(true);
  });
});

describe("verify", () => {
  test("lets both spellings in, and hashes of text that was not normalised", () => {
    const [composed, decomposed] = ["caf\u00e9", "cafe\u0301"];
    const raw = hashSync(decomposed, { ...CHEAP, normalize: false });
    expect(verifySync(composed, hashSync(decomposed, CHEAP))).toBe(true);
    expect(verifySync(decomposed, hashSync(composed, CHEAP))).toBe(true);
    expect(verifySync(decomposed, raw)).toBe(true);
    expect(verifySync(composed, raw)).toBe(false);
    expect(verifySync(Buffer.from(decomposed), hashSync(composed, CHEAP))).toBe(false);
    expect(verifySync("fi", hashSync("\ufb01", CHEAP))).toBe(false);
    expect(verifySync("fi", hashSync("\ufb01", { ...CHEAP, normalize: "NFKC" }))).toBe(true);
  });

  test("ignores white space, padding and the case of hex", () => {
    const bleskomat = hashSync("a", { ...CHEAP, format: "bleskomat" });
    const werkzeug = hashSync("a", { ...CHEAP, format: "werkzeug" });
    const spring = hashSync("a", { ...CHEAP, r: 10, format: "spring" });
    for (const stored of [
      ` ${bleskomat}\r\n`,
      bleskomat.replaceAll("=", ""),
      `${hashSync("a", CHEAP)}=`,
      werkzeug.replace(/\w+$/, (key) => key.toUpperCase()),
      spring.replace("{scrypt}$40a01", "$40A01"),
    ]) {
      expect(verifySync("a", stored), stored).toBe(true);
    }
  });

  test("reads ln= hashes with a key of another length than passlib's", () => {
    const key = Buffer.from(reference("a", "abc", 16, 8, 1, 63), "hex").toString("base64");
    expect(verifySync("a", `$scrypt$ln=4,r=8,p=1$YWJj$${key}`)).toBe(true);
  });

  test("compares every byte of the key", () => {
    const stored = hashSync("a", CHEAP);
    const { hashedPassword } = parse(stored);
    for (const [i, byte] of hashedPassword.entries()) {
      const key = Buffer.from(hashedPassword.with(i, byte ^ (1 << (i % 8)))).toString("base64");
      expect(verifySync("a", stored.replace(/[^$]+$/, key))).toBe(false);
    }
  });

  test("compares without stopping at the first difference, and heeds lengths", () => {
    const read = new Set();
    const watched = new Proxy([1, 2, 3], { get: (bytes, key) => read.add(key) && bytes[key] });
    expect(equalBytes(watched, [9, 2, 3])).toBe(false);
    expect([...read].sort()).toEqual(["0", "1", "2", "length"]);
    expect(equalBytes([1], [1, 0])).toBe(false);
  });

  test.each([
    ["", /empty/],
    ["hunter2", /no known format/],
    [`$scrypt$n=16,n=16,p=1$AAAA$${KEY}`, /stored whole/],
    [`$scrypt$n=16,r=8,p=1,v=1$AAAA$${KEY}`, /no known format/],
    ["$scrypt$n=16,r=8,p=1$AAAA$", /under 10 bytes/],
    ["$scrypt$n=16,r=8,p=1$AAAA$AAAAAAAAAAAA", /under 10 bytes/],
    [`$scrypt$n=15,r=8,p=1$AAAA$${KEY}`, /power of two/],
    [`$scrypt$ln=0,r=8,p=1$AAAA$${KEY}`, /power of two/],
    [`$scrypt$n=16,r=0,p=1$AAAA$${KEY}`, /r or p/],
    [`$scrypt$n=16,r=8,p=0$AAAA$${KEY}`, /r or p/],
    [`$scrypt$n=16,r=8,p=1$A!AA$${KEY}`, /base64/],
    [`$scrypt$n=16,r=8,p=1$AAAAA$${KEY}`, /base64/],
    [sample("werkzeug").slice(0, -1), /hex/],
    [sample("werkzeug").slice(0, -2), /hashlength must be 64/],
    [sample("tarsnap").replace("Qqac", "Qqad"), /checksum/],
    [sample("crypt7").replace(/.$/, "z"), /over 32 bytes/],
    [sample("better-auth"), /salt:key layout: check it with verifyAndUpgrade/],
  ])("is false for %j, and parse says why", async (stored, message) => {
    expect(await verify("correct horse", stored, { onUnreadable() {} })).toBe(false);
    expect(needsRehash(stored)).toBe(true);
    expect(() => parse(stored)).toThrow(fault("MALFORMED_HASH", message));
  });

  test.each([
    ...vectors("stored-hashes-other").map((v) => v.hash),
    "$argon2id$v=19$m=8,t=1,p=1$a$b",
    "{bcrypt}$2a$",
  ])("rejects %s, naming the remedy", async (stored) => {
    await expect(verify("a", stored)).rejects.toThrow(
      fault("UNSUPPORTED_HASH", /uniscrypt\/migrate/),
    );
    expect(needsRehash(stored)).toBe(true);
  });

  test("rejects arguments of the wrong type", async () => {
    await expect(verify("a", 5)).rejects.toThrow(fault("INVALID_ARGUMENT", /stored hash/));
    await expect(verify(undefined, "malformed")).rejects.toThrow(
      fault("INVALID_ARGUMENT", /^password/),
    );
  });

  test.each([
    [{ N: 2 ** 19, r: 8, p: 1 }, { maxmem: 2 ** 29 }],
    [{ N: 2 ** 14, r: 8, p: 200 }, { maxwork: 2 ** 25 }],
  ])("takes %o given those costs or %o, and not otherwise", async (cost, limit) => {
    const stored = `$scrypt$n=${cost.N},r=${cost.r},p=${cost.p}$AAAA$${KEY}`;
    // A call that gets as far as reporting progress has passed the limits.
    const start = (options) => verify("a", stored, { ...options, onProgress: () => true });
    await expect(start({})).rejects.toThrow(fault("LIMIT_EXCEEDED"));
    await expect(start(cost)).rejects.toThrow(fault("CANCELLED"));
    await expect(start(limit)).rejects.toThrow(fault("CANCELLED"));
  });
});

test.each([{ N: 32 }, { blockSize: 4 }, { p: 2 }, { hashlength: 33 }, { saltlength: 17 }])(
  "needsRehash and strict notice %o",
  (change) => {
    const stored = hashSync("a", CHEAP);
    const options = { ...CHEAP, ...change };
    expect(needsRehash(stored, options)).toBe(true);
    expect(verifySync("a", stored, options)).toBe(true);
    expect(verifySync("a", stored, { ...options, strict: true })).toBe(false);
    expect(() => parse(stored, { ...options, strict: true })).toThrow(
      fault("MALFORMED_HASH", /strict/),
    );
  },
);

test("needsRehash notices the format, but not the pepper", () => {
  const stored = hashSync("a", CHEAP);
  expect(needsRehash(stored, { ...CHEAP, format: "phc-ln" })).toBe(true);
  expect(needsRehash(stored, { ...CHEAP, pepper: "x" })).toBe(false);
});
