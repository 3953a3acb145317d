// crypt(3), htpasswd and Drupal, and hashes with what their stores add.
import { createHash } from "node:crypto";
import { argon2id } from "@noble/hashes/argon2.js";
import { md5 } from "@noble/hashes/legacy.js";
import { describe, expect, test, vi } from "vitest";
import { nextTurn } from "../../src/host/turn.ts";
import { hashSync, verify, verifySync } from "../../src/index.ts";
import { verifyAndUpgrade, wrap } from "../../src/migrate/index.ts";
import { FOREIGN } from "../support/foreign.js";
import { fault, vectors } from "../support/helpers.js";
import { alter, NO_NATIVE, newLibrary, watchKernels } from "../support/library.js";
import { drupalOverMd5, LAYOUTS, phpass, unixCrypt, WRITERS } from "../support/old-hashes.js";

const rethrow = (error) => {
  throw error;
};
const COSTS = { N: 16, p: 1 };
const logIn = (password, stored, previous = { crypt: true, argon2: true }, more = {}) =>
  verifyAndUpgrade(password, stored, { ...COSTS, previous, onUnreadable: rethrow, ...more });
const isValid = async (...args) => (await logIn(...args)).valid;
const NOT_UPGRADED = { valid: true, upgraded: undefined };

/** True or false, or the code of a rejection. */
const answer = (password, stored, previous) =>
  logIn(password, stored, previous, { onUnreadable() {} }).then(
    ({ valid }) => valid,
    ({ code }) => code,
  );

const UNIX = ["1", "apr1", "5", "6"].map((id) => unixCrypt("pw", id));
const DRUPAL = [phpass("pw", "S"), ...[..."SPH"].map((mark) => drupalOverMd5("pw", mark))];
const [MD5, APR1, SHA256, SHA512] = UNIX;
const BCRYPT = WRITERS.bcrypt("pw");
const ARGON2 = await WRITERS.Argon2("pw");
const withRounds = (stored, rounds) => stored.replace("=1000", `=${rounds}`);
const padded = (stored) => `${stored}\0\0\0`;

test.each(vectors("as-stored"))("$hash is $expected", async (vector) => {
  const password = vector.password ?? Buffer.from(vector.passwordHex, "hex");
  const { valid, upgraded } = await logIn(password, vector.hash);
  expect(valid).toBe(vector.expected);
  if (valid) expect(verifySync(password, upgraded)).toBe(true);
  expect(await isValid("wrong", vector.hash)).toBe(false);
});

test.each([...UNIX, ...DRUPAL])("%s is upgraded, and is never wrapped", async (stored) => {
  expect(verifySync("pw", (await logIn("pw", stored)).upgraded)).toBe(true);
  expect(await isValid("pW", stored)).toBe(false);
  expect(await wrap(stored, { ...COSTS, previous: { crypt: true } })).toBeUndefined();
});

test("Argon2 with a keyid is read, as its key does not depend on that", async () => {
  const bare = (bytes) => Buffer.from(bytes).toString("base64").replace(/=+$/, "");
  const key = argon2id("pw", "saltsalt", { m: 8, t: 1, p: 1 });
  const stored = `$argon2id$v=19$m=8,t=1,p=1,keyid=AA$${bare("saltsalt")}$${bare(key)}`;
  expect([await isValid("pw", stored), await isValid("wrong", stored)]).toEqual([true, false]);
  // One that is over a limit has always been false, and must not start to reject.
  for (const costs of ["m=4194304,t=1", "m=65536,t=999"]) {
    expect(await answer("pw", stored.replace("m=8,t=1", costs))).toBe(false);
  }
});

describe("without its setting", () => {
  test.each([
    ...[MD5, SHA256, SHA512, padded(SHA512), withRounds(SHA512, 1e9)].map((stored) => [
      stored,
      "UNSUPPORTED_HASH",
    ]),
    ...[APR1, ...DRUPAL, `{CRYPT}${SHA512}`, `{md5-crypt}${MD5}`].map((stored) => [stored, false]),
  ])("%j gives %s, and the error names the setting", async (stored, expected) => {
    expect(await answer("pw", stored, {})).toBe(expected);
    const verdict = verify("pw", stored, { ...COSTS, onUnreadable() {} });
    expect(await verdict.catch(({ code }) => code)).toBe(expected);
    await expect(logIn("pw", stored, {})).rejects.toThrow(/previous\.crypt/);
    await expect(verify("pw", stored, { onUnreadable: rethrow })).rejects.toThrow(
      /previous\.crypt/,
    );
  });

  test.each([
    [`{ARGON2}${ARGON2}`, false],
    [`{CRYPT}${ARGON2}`, false],
    [`{argon2id}${ARGON2}`, "UNSUPPORTED_HASH"],
    [padded(ARGON2), "UNSUPPORTED_HASH"],
  ])("%j gives %s", async (stored, expected) => {
    expect(await answer("pw", stored, { crypt: true })).toBe(expected);
    await expect(logIn("pw", stored, {})).rejects.toThrow(/previous\.argon2/);
  });

  test("a layout that fits a crypt hash is simply false for a wrong password", async () => {
    const layouts = [
      { shape: "$5$<salt:text>$<key:hex>", algorithm: "md5", input: "<password><salt>" },
    ];
    const key = createHash("md5").update("pws").digest("hex");
    for (const previous of [{ layouts }, { layouts, crypt: true }]) {
      expect(await answer("pw", `$5$s$${key}`, previous)).toBe(true);
      expect(await answer("wrong", `$5$s$${key}`, previous)).toBe(false);
    }
  });

  test("the setting must be a boolean", () =>
    expect(logIn("pw", MD5, { crypt: "yes" })).rejects.toThrow(
      fault("INVALID_ARGUMENT", /previous\.crypt/),
    ));
});

describe("a match that does not prove the whole password is not upgraded", () => {
  test.each(UNIX)("%s stops at a NUL", async (stored) => {
    expect(await logIn("pw\0more", stored)).toEqual(NOT_UPGRADED);
    expect(await isValid("pw ", stored)).toBe(false);
  });

  test.each(DRUPAL)("%s trims", async (stored) => {
    for (const typed of [" pw\t", "pw\0"]) expect(await logIn(typed, stored)).toEqual(NOT_UPGRADED);
    expect(await isValid("pw\0more", stored)).toBe(false);
  });

  test("but Drupal escapes nothing, and a program may have set a password with spaces", async () => {
    for (const typed of [`it\\'s &amp; "`, " pw "]) {
      const { upgraded } = await logIn(typed, drupalOverMd5(typed, "P"));
      expect(verifySync(typed, upgraded)).toBe(true);
    }
  });
});

test.each([
  MD5.slice(0, -1),
  `${SHA256}A`,
  `${SHA512.slice(0, -1)}z`,
  MD5.replace("saltsalt", "saltsalt9"),
  SHA512.replace("saltsalt", "s".repeat(17)),
  withRounds(SHA256, 999),
  withRounds(SHA256, "1e3"),
  DRUPAL[0].slice(0, -1),
  DRUPAL[2].replace("$5", "$4"),
])("%s is malformed", (stored) =>
  expect(logIn("pw", stored)).rejects.toThrow(fault("MALFORMED_HASH", /malformed/)),
);

test("the last digit of Drupal's key counts, though it holds only part of a byte", async () => {
  const changed = [..."./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"].map(
    (digit) => isValid("pw", DRUPAL[0].slice(0, -1) + digit),
  );
  expect((await Promise.all(changed)).filter(Boolean).length).toBe(1);
});

describe("the work of a check", () => {
  /** Counts the digests that are finished, and keeps each hasher that has had input. */
  function watchDigests() {
    const seen = { digests: 0, hashers: new Set() };
    const base = Object.getPrototypeOf(Object.getPrototypeOf(md5.create()));
    alter(
      base,
      "digestInto",
      (original) =>
        function (output) {
          seen.digests++;
          return original.call(this, output);
        },
    );
    alter(
      base,
      "update",
      (original) =>
        function (bytes) {
          seen.hashers.add(this);
          return original.call(this, bytes);
        },
    );
    return seen;
  }

  test.each([
    withRounds(SHA512, 2 ** 20 + 1),
    `{SHA256-CRYPT}${padded(withRounds(SHA256, "9".repeat(400)))}`,
    DRUPAL[0].replace("$5", "$J"),
  ])("%j is over the limit", (stored) =>
    expect(logIn("pw", stored)).rejects.toThrow(fault("LIMIT_EXCEEDED", /previous\.verify/)),
  );

  test("is not multiplied by a long password", async () => {
    const long = "x".repeat(4096);
    expect(await isValid(long, unixCrypt(long, "1"))).toBe(true);
    expect(await isValid(`${long}x`, unixCrypt(`${long}x`, "1"))).toBe(false);
    const seen = watchDigests();
    expect(await isValid("x".repeat(400), withRounds(SHA512, 656_000))).toBe(false);
    expect(await isValid(long, DRUPAL[0].replace("$5", "$G"))).toBe(false);
    expect(seen.digests).toBeLessThan(1000);
  });

  test.each([
    ["passlib's rounds", "x".repeat(200), withRounds(SHA512, 656_000)],
    ["a long password's start", "x".repeat(4096), SHA256],
    ["Drupal's rounds", "pw", DRUPAL[0].replace("$5", "$I")],
  ])("pauses in %s, where an abort stops it and wipes its hashers", async (_, password, stored) => {
    const seen = watchDigests();
    const controller = new AbortController();
    const result = logIn(password, stored, { crypt: true }, { signal: controller.signal });
    while (!seen.digests) await nextTurn();
    controller.abort("stop");
    await expect(result).rejects.toBe("stop");
    for (let i = 0; i < 8; i++) await nextTurn();
    expect(seen.digests).toBeLessThan(10_000);
    expect([...seen.hashers].filter(({ buffer }) => buffer.some(Boolean))).toEqual([]);
  });

  test.each([
    ...[...UNIX, ...DRUPAL].map((stored) => [stored, 5, true]),
    [withRounds(SHA256, 20_000), 5, false],
    [withRounds(SHA256, 20_000), 5000, true],
  ])("on %s, with %i wrong bytes, includes a current hash's: %s", async (stored, length, does) => {
    newLibrary().configure({ workers: 0, native: NO_NATIVE });
    const slice = vi.fn();
    watchKernels(({ isCheck }) => isCheck || slice());
    expect(await isValid("x".repeat(length), stored)).toBe(false);
    expect(slice.mock.calls.length > 0).toBe(does);
  });
});

describe("as stored", () => {
  test.each([
    ["{CRYPT}", SHA512],
    ["{CRYPT}", BCRYPT],
    ["{CRYPT}", hashSync("pw", { N: 16, p: 1, format: "crypt7" })],
    ["{BLF-CRYPT}", BCRYPT],
    ["{MD5-CRYPT}", MD5],
    ["{SHA256-CRYPT}", SHA256],
    ["{SHA512-CRYPT}", SHA512],
    ...["{ARGON2}", "{ARGON2I}", "{ARGON2ID}"].map((mark) => [mark, ARGON2]),
  ])("%s is read before %s, in any case", async (mark, hash) => {
    for (const stored of [mark + hash, mark.toLowerCase() + hash, padded(mark + hash)]) {
      expect(verifySync("pw", (await logIn("pw", stored)).upgraded)).toBe(true);
      expect(await isValid("wrong", stored)).toBe(false);
    }
  });

  const NAMED = [
    ...["stored-hashes", "stored-hashes-other", "other-algorithms"].flatMap(vectors),
    ...FOREIGN,
  ].filter(({ hash }) => /^([${]|s2:|scrypt|pbkdf2|bcrypt|argon2|c2NyeXB0|736372)/i.test(hash));

  test.each(NAMED)("NULs after $hash are ignored", async ({ password, hash, previous }) => {
    const hints = { ...previous, argon2: true };
    expect(await answer(password, padded(hash), hints)).toBe(await answer(password, hash, hints));
  });

  test("NULs after a hash that names no algorithm are not", async () => {
    expect(await answer("pw", padded(WRITERS["ASP.NET"]("pw")), {})).toBe(false);
  });

  test("a padded current hash stays, and no hook can refuse it or a wrapped one", async () => {
    const previous = { layouts: LAYOUTS, verify: () => false };
    expect(await logIn("pw", padded(hashSync("pw", COSTS)), previous)).toEqual(NOT_UPGRADED);
    const options = { ...COSTS, previous: { layouts: LAYOUTS } };
    const wrapped = await wrap(WRITERS["stated digest"]("pw"), options);
    expect(await isValid("pw", padded(wrapped), previous)).toBe(true);
  });

  test("a hook gets the hash as it is stored", async () => {
    const stored = padded(`{CRYPT}${BCRYPT}`);
    expect(await isValid("other", stored, { verify: (_, given) => given === stored })).toBe(true);
  });

  test("wrap leaves a hash with a mark or NULs alone", async () => {
    const hash = WRITERS["PBKDF2 in PHC"]("pw");
    for (const stored of [padded(hash), `{CRYPT}${hash}`]) {
      expect(await wrap(stored, COSTS)).toBeUndefined();
    }
  });

  test.each([
    `{CRYPT}${BCRYPT.replace("$04$", "$17$")}`,
    padded(BCRYPT.replace("$04$", "$17$")),
    `{ARGON2}${ARGON2.replace("m=8", "m=4000000")}`,
    padded(hashSync("pw", COSTS).replace("n=16", `n=${2 ** 30}`)),
    padded(ARGON2.replace("m=8", "m=4000000")),
    `{ARGON2}${BCRYPT}`,
    "{CRYPT}$y$j9T$salt$key",
    "{CRYPT}abJnggxhB/yWI",
  ])("%j, which cannot be checked, is false and does not reject", async (stored) => {
    expect(await answer("pw", stored, { argon2: true })).toBe(false);
  });

  describe("a layout of bcrypt over a digest never lets the digest log in", () => {
    const digest = createHash("sha1").update("pw").digest("hex");
    const hash = WRITERS.bcrypt(digest);
    const over = (shape) => ({ shape, algorithm: "bcrypt", input: "<hex(sha1(password))>" });
    const plain = { shape: "<bcrypt>", algorithm: "bcrypt" };

    test.each([
      [`{CRYPT}${hash}`, [over("{CRYPT}<bcrypt>")]],
      [`{CRYPT}${hash}`, [plain, over("{CRYPT}<bcrypt>")]],
      [padded(`{CRYPT}${hash}`), [plain, over("{CRYPT}<bcrypt>")]],
      [`{CRYPT}${hash}`, [over("<bcrypt>")]],
      [padded(hash), [over("<bcrypt>")]],
    ])("%j under %j", async (stored, layouts) => {
      expect(await isValid("pw", stored, { layouts })).toBe(true);
      expect(await isValid(digest, stored, { layouts })).toBe(false);
    });
  });
});

describe("at the edges", () => {
  test.each([MD5, SHA256, SHA512])("both ends of the key of %s count", async (stored) => {
    for (const place of [stored.lastIndexOf("$") + 1, stored.length - 1]) {
      const digit = stored[place] === "." ? "/" : ".";
      const changed = stored.slice(0, place) + digit + stored.slice(place + 1);
      expect(await isValid("pw", changed)).toBe(false);
    }
  });

  test("a NUL at the start leaves an empty password, which is not upgraded", async () => {
    expect(await logIn("\0more", unixCrypt("", "1"))).toEqual(NOT_UPGRADED);
  });

  test("a mark of LDAP's is read only at the start", async () => {
    expect(await answer("pw", MD5.replace("$1$", "$1{CRYPT}$"), { crypt: true })).toBe(false);
  });
});
