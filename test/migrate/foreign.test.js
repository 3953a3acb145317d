// Other software's hashes.
import { scryptSync } from "node:crypto";
import { afterEach, describe, expect, test, vi } from "vitest";
import { KNOWN_LAYOUTS } from "../../src/hasher/layouts/known.ts";
import { cut as cutBy, parseShape } from "../../src/hasher/layouts/shape.ts";
import { CODED_LAYOUTS } from "../../src/hasher/readers/other-scrypt.ts";
import { hashSync, needsRehash, parse, verify, verifySync } from "../../src/index.ts";
import { fromFirebase, verifyAndUpgrade } from "../../src/migrate/index.ts";
import { FOREIGN } from "../support/foreign.js";
import { fault } from "../support/helpers.js";
import { newLibrary } from "../support/library.js";

afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

const CHEAP = { N: 16, p: 1 };
const rethrow = (error) => {
  throw error;
};
const sample = (layout) => FOREIGN.find((v) => v.layout === layout);
const upgrade = (password, stored, options) =>
  verifyAndUpgrade(password, stored, { ...CHEAP, onUnreadable: rethrow, ...options });
const key = (password, salt, N, r, p, length, encoding) =>
  scryptSync(password, salt, length, { N, r, p, maxmem: 2 ** 28 }).toString(encoding);

test.each(FOREIGN)("$layout verifies, refuses and upgrades", async (v) => {
  const { password, hash, previous } = v;
  const [right, wrong] = await Promise.all(
    [password, "wrong"].map((typed) => upgrade(typed, hash, { previous })),
  );
  expect([right.valid, wrong]).toEqual([true, { valid: false, upgraded: undefined }]);
  expect(verifySync(password, right.upgraded)).toBe(true);
  expect(needsRehash(right.upgraded, CHEAP)).toBe(false);

  if (v.readBy === "verify") {
    expect([await verify(password, hash), await verify("wrong", hash)]).toEqual([true, false]);
    expect(parse(hash).cost).toBe(1024);
  } else {
    expect(() => parse(hash)).toThrow(/verifyAndUpgrade from uniscrypt\/migrate/);
  }
});

test("a hash like Lucia's with a field too many stays false, under any limit", async () => {
  const stored = sample("Lucia s2:").hash.replace("s2:", "s2:a:");
  expect((await upgrade("a", stored, { maxwork: 128, onUnreadable() {} })).valid).toBe(false);
});

test("every layout has a sample, and no sample has two layouts", () => {
  const LAYOUTS = [...CODED_LAYOUTS, ...KNOWN_LAYOUTS];
  const fits = ({ shape, layout }, hash) =>
    shape?.test(hash) ?? cutBy(parseShape(layout.shape), hash);
  const matches = FOREIGN.map(({ hash }) => LAYOUTS.filter((each) => fits(each, hash)));
  expect(new Set(matches.flat())).toEqual(new Set(LAYOUTS));
  expect(Math.max(...matches.map(({ length }) => length))).toBe(1);
});

describe("layouts with more than one reading", () => {
  const hexBytes = (text) => Buffer.from(text, "hex");
  const digits = "1234567890123456";
  const base64 = Buffer.from("salt").toString("base64");

  test.each([
    [
      "Ruby, less leading zeros",
      `10$a$1$0000${digits}$${key("a", hexBytes(digits), 16, 10, 1, 32, "hex")}`,
    ],
    [
      "Ruby, with half a byte",
      `10$1$1$0${digits}$${key("a", hexBytes(`0${digits}0`), 16, 1, 1, 32, "hex")}`,
    ],
    [
      "Ruby, where Go's would do",
      `8$10$1$${digits}$${key("a", hexBytes(digits), 8, 16, 1, 32, "hex")}`,
    ],
    [
      "Go, with leading zeros",
      `8$10$1$00${digits}$${key("a", hexBytes(`00${digits}`), 8, 10, 1, 32, "hex")}`,
    ],
    ["libscrypt at 2^4", `$s1$040801$${base64}$${key("a", "salt", 16, 8, 1, 64, "base64")}`],
    ["Scrypt.NET at 4", `$s1$40801$${base64}$${key("a", "salt", 4, 8, 1, 32, "base64")}`],
    ["Scrypt.NET at 32", `$s1$200801$${base64}$${key("a", "salt", 32, 8, 1, 32, "base64")}`],
    [
      "a salt of digits, not Django's p",
      `scrypt$16$8$1$${digits}$${key("a", digits, 16, 8, 1, 64, "base64")}`,
    ],
    [
      "Django, with a salt of digits",
      `scrypt$16$${digits}$8$1$${key("a", digits, 16, 8, 1, 64, "base64")}`,
    ],
    [
      "a base64 salt as text",
      `scrypt$16$8$1$${base64}$${key("a", base64, 16, 8, 1, 32, "base64url")}`,
    ],
    ["Lucia 1", `zx81k0q7w3m5v9yu:${key("a", "zx81k0q7w3m5v9yu", 16384, 8, 1, 64, "hex")}`],
    ["Lucia 2", `s2:zx81k0q7w3m5v9yu:${key("a", "zx81k0q7w3m5v9yu", 16384, 16, 1, 64, "hex")}`],
  ])("%s", async (_, stored) => {
    expect((await upgrade("a", stored)).valid).toBe(true);
    expect((await upgrade("b", stored)).valid).toBe(false);
  });

  test("report rising progress, and take a pepper", async () => {
    const stored = `${digits}:${key("apepper", hexBytes(digits), 16384, 8, 1, 32, "hex")}`;
    const seen = [];
    const onProgress = (fraction) => void seen.push(fraction);
    expect((await upgrade("a", stored, { pepper: "pepper", onProgress })).valid).toBe(true);
    expect([seen[0], seen.at(-1)]).toEqual([0, 1]);
    expect(seen).toEqual([...new Set(seen)].sort((a, b) => a - b));
  });
});

test.each([
  [sample("scrypt$N$r$p, hex").hash.replace("1024", "1048576"), {}],
  [sample("Ruby's scrypt gem").hash.replace("400$8$1", "4000$8$ff"), {}],
  [sample("$s1$ from libscrypt").hash.replace("0a0801", "280801"), {}],
  [sample("Firebase in Ory").hash.replace("ln=10", "ln=30"), {}],
  [sample("salt:key").hash, { maxmem: 2 ** 24 }],
  [sample("bcrypt in Django").hash.replace("$04$", "$17$"), {}],
  [
    "x",
    { previous: { read: () => ({ N: 2 ** 30, r: 8, p: 1, salt: "", key: Array(32).fill(0) }) } },
  ],
])("%s over a limit rejects before any work", async (stored, options) => {
  const onProgress = vi.fn();
  await expect(upgrade("a", stored, { ...options, onProgress })).rejects.toThrow(
    fault("LIMIT_EXCEEDED"),
  );
  expect(onProgress).not.toHaveBeenCalled();
});

describe("Firebase", () => {
  const { user, firebase, password, hash } = sample("Firebase, auth:export");

  test("fromFirebase writes what SuperTokens does, without the signer key", () => {
    expect(hash).toBe(sample("Firebase in SuperTokens").hash);
    expect(sample("Firebase, listUsers").hash).toBe(hash);
    expect(fromFirebase({ ...user, email: "a" }, { ...firebase, algorithm: "SCRYPT" })).toBe(hash);
  });

  test.each([
    [{ salt: user.salt }, firebase, /no passwordHash/],
    [null, firebase, /no passwordHash/],
    [{ ...user, passwordHash: "UkVEQUNURUQ=" }, firebase, /redacted/],
    [{ ...user, passwordHash: "AAAA" }, firebase, /not as long/],
    [{ passwordHash: user.passwordHash }, firebase, /salt/],
    [user, undefined, /base64_signer_key/],
    [user, { ...firebase, base64_signer_key: `${firebase.base64_signer_key}!` }, /base64/],
    [user, { ...firebase, rounds: "8" }, /rounds/],
    [user, { ...firebase, memCost: 14 }, /"memCost"/],
  ])("fromFirebase refuses %#, and never shows the signer key", (given, settings, message) => {
    expect(() => fromFirebase(given, settings)).toThrow(fault("INVALID_ARGUMENT", message));
    expect(() => fromFirebase(given, settings)).not.toThrow(/fX\+B2HOK/);
  });

  test("a signer key that is missing or cut is named, and a wrong one refuses", async () => {
    const under = (signer) => ({ previous: { firebase: { base64_signer_key: signer } } });
    await expect(upgrade(password, hash)).rejects.toThrow(/previous\.firebase/);
    await expect(upgrade(password, hash, under("A".repeat(44)))).rejects.toThrow(/not as long/);
    expect((await upgrade(password, hash, under("A".repeat(86)))).valid).toBe(false);
  });

  test("without WebCrypto, the error says so", async () => {
    vi.stubGlobal("crypto", {});
    await expect(upgrade(password, hash, { previous: { firebase } })).rejects.toThrow(
      fault("MISSING_FEATURE", /crypto\.subtle/),
    );
  });
});

describe("previous.read", () => {
  const fields = {
    N: 32,
    r: 3,
    p: 2,
    salt: "salt",
    key: scryptSync("a", "salt", 20, { N: 32, r: 3, p: 2 }),
  };
  const reading = (result) => ({ previous: { read: () => result } });

  test("comes first, and leaves the rest to the built-in readers", async () => {
    const previous = { read: (stored) => (stored === "a:b" ? fields : undefined) };
    const { upgraded } = await upgrade("a", "a:b", { previous });
    expect(await upgrade("a", upgraded, { previous })).toEqual({
      valid: true,
      upgraded: undefined,
    });
    expect((await upgrade("b", "a:b", { previous })).valid).toBe(false);
    expect((await upgrade("a", hashSync("b", CHEAP), reading(fields))).upgraded).toMatch(
      /^\$scrypt/,
    );
    expect(fields.key.some(Boolean)).toBe(true);
  });

  test.each([
    [{ key: [] }, fault("MALFORMED_HASH", /under 10 bytes.*previous\.read/)],
    [{ N: Number.NaN }, fault("MALFORMED_HASH", /power of two/)],
    [{ r: 1.5 }, fault("MALFORMED_HASH", /r or p/)],
    [{ N: "32" }, fault("INVALID_ARGUMENT", /numbers/)],
    [{ key: "00" }, fault("INVALID_ARGUMENT", /key must be bytes/)],
    [{ salt: undefined }, fault("INVALID_ARGUMENT", /salt/)],
    [{ keylen: 20 }, fault("INVALID_ARGUMENT", /"keylen"/)],
  ])("cannot return %o", async (change, error) => {
    await expect(upgrade("a", "x", reading({ ...fields, ...change }))).rejects.toThrow(error);
  });
});

describe("a hash that cannot be read", () => {
  const cheaply = (check) => async (password, stored, options) =>
    check(password, stored, { ...CHEAP, ...options });

  async function checks() {
    const main = newLibrary();
    return {
      verify: cheaply(main.verify),
      verifySync: cheaply(main.verifySync),
      verifyAndUpgrade: cheaply(async (...args) => (await verifyAndUpgrade(...args)).valid),
    };
  }
  const cut = hashSync("a", CHEAP).slice(0, -2);

  describe.each(["verify", "verifySync", "verifyAndUpgrade"])("in %s", (name) => {
    test("is false, with one warning for each cause, but none for no password", async () => {
      const check = (await checks())[name];
      const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
      for (const stored of ["", " ", "!", "!abc", "*", "hunter2", "hunter3", cut, cut]) {
        expect(await check("a", stored)).toBe(false);
      }
      expect(await check("a", hashSync("b", CHEAP), { strict: true })).toBe(false);
      expect(warn.mock.calls).toEqual([
        [expect.stringMatching(/^uniscrypt: .*no known format.*identify.*previous\.verify/)],
        [expect.stringMatching(/base64 \(read as phc\).*reset the password/)],
      ]);
      expect(`${warn.mock.calls}`).not.toMatch(/hunter|\$scrypt/);
    });

    test("goes to onUnreadable instead, which may throw", async () => {
      const check = (await checks())[name];
      const warn = vi.spyOn(console, "warn");
      const onUnreadable = vi.fn();
      for (const stored of [cut, cut, "!"])
        expect(await check("a", stored, { onUnreadable })).toBe(false);
      expect(onUnreadable.mock.calls).toEqual(Array(3).fill([fault("MALFORMED_HASH")]));
      await expect(check("a", cut, { onUnreadable: rethrow })).rejects.toThrow(/base64/);
      await expect(check("a", cut, { onUnreadable: 1 })).rejects.toThrow(/onUnreadable must be/);
      expect(warn).not.toHaveBeenCalled();
    });
  });

  test.each([
    ["key.salt", /key\.salt/],
    ["salt:key", /salt:key/],
    ["Lucia s2:", /Lucia/],
    ["Firebase in Supabase", /Firebase/],
    ["Firebase in Ory", /Firebase/],
    ["Firebase in SuperTokens", /Firebase/],
    ["$s2$", /Scrypt\.NET/],
  ])("in the layout %s is named by verify", async (layout, name) => {
    await expect(verify("a", sample(layout).hash, { onUnreadable: rethrow })).rejects.toThrow(name);
  });

  test("is never sent by verifyAndUpgrade to itself", async () => {
    for (const stored of ["$argon2id$v=19$", "hunter2", "$s2$x", "$fbscrypt$v=2"]) {
      await expect(upgrade("a", stored)).rejects.toThrow(
        fault(expect.any(String), /^(?!.*migrate)/),
      );
    }
  });

  test("leaves one options object good for every function", () => {
    const options = { ...CHEAP, onUnreadable: rethrow };
    const stored = hashSync("a", options);
    expect([needsRehash(stored, options), parse(stored, options).cost]).toEqual([false, 16]);
  });
});
