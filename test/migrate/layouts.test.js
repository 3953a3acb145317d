// previous.layouts, and the other places where a hash does not say how it was made.
import { createHash, pbkdf2Sync, scryptSync } from "node:crypto";
import { describe, expect, test, vi } from "vitest";
import { hashPassword, hashSync, verify, verifySync } from "../../src/index.ts";
import { verifyAndUpgrade } from "../../src/migrate/index.ts";
import * as ends from "../../src/scrypt/ends.ts";
import { fault } from "../support/helpers.js";
import { alter, watchWarnings } from "../support/library.js";
import { WRITERS } from "../support/old-hashes.js";

const CHEAP = { N: 16, p: 1 };
const REFUSED = { valid: false, upgraded: undefined };
const KEPT = { valid: true, upgraded: undefined };
const UPGRADED = { valid: true, upgraded: expect.stringMatching(/^\$scrypt\$n=16,/) };

const rethrow = (error) => {
  throw error;
};
const logIn = (typed, stored, layouts, { previous, ...more } = {}) =>
  verifyAndUpgrade(typed, stored, {
    ...CHEAP,
    onUnreadable: rethrow,
    ...more,
    previous: { layouts, ...previous },
  });

const sha256 = (text) => createHash("sha256").update(text).digest("hex");
const SALTED = { shape: "<salt:text>$<key:hex>", algorithm: "sha256", input: "<salt>:<password>" };
const salted = (text, salt = "salt") => `${salt}$${sha256(`${salt}:${text}`)}`;
const KDF = { shape: "<salt:hex>:<key:hex>", algorithm: "pbkdf2-sha1", iterations: 2 };
const IN_HEX = { shape: "$scrypt$n=<N>,r=<r>,p=<p>$<salt:hex>$<key:hex>", algorithm: "scrypt" };
const AS_TEXT = { ...IN_HEX, shape: "$scrypt$n=<N>,r=<r>,p=<p>$<salt:text>$<key:base64>" };

/** Collects the N of each scrypt job, but for the self-check's. */
function watchJobs() {
  const jobs = [];
  alter(ends, "firstBlocks", (firstBlocks) => (job) => {
    if (job.N > 4) jobs.push(job.N);
    return firstBlocks(job);
  });
  return jobs;
}

test("gives hashPassword's hashes a way up", async () => {
  const layout = { shape: "<key:hex>", algorithm: "scrypt", N: 1024, r: 8, p: 1 };
  const layouts = [{ ...layout, salt: "staticSalt123" }];
  expect(await logIn("pw", await hashPassword("pw"), layouts)).toEqual(UPGRADED);
});

test.each(["a$b$c", "!locked", "*", "", "é"])("a salt that is text may be %j", async (salt) => {
  expect(await logIn("pw", salted("pw", salt), [SALTED])).toEqual(UPGRADED);
  expect(await logIn("pw", `!${salted("pw", salt)}`, [SALTED])).toEqual(REFUSED);
});

test("literal text is no pattern", async () => {
  const layouts = [{ shape: "(a+)+.<b<key:hex>\\d$", algorithm: "sha256" }];
  expect(await logIn("pw", `(a+)+.<b${sha256("pw")}\\d$`, layouts)).toEqual(UPGRADED);
  await expect(logIn("pw", `aa.<b${sha256("pw")}1`, layouts)).rejects.toThrow(/no known format/);
});

test("a digest must be whole, and a key must have 10 bytes", async () => {
  const short = pbkdf2Sync("pw", "\x01", 2, 9, "sha1").toString("hex");
  for (const stored of [salted("pw").slice(0, -2), `01:${short}`, "01:"]) {
    await expect(logIn("pw", stored, [SALTED, KDF])).rejects.toThrow(fault("MALFORMED_HASH"));
  }
});

test("peppers, Unicode spellings and the rule on NULs hold", async () => {
  const options = { pepper: "B", previous: { peppers: ["A"] } };
  for (const text of ["é", "e\u0301", "éA", "e\u0301B"]) {
    const { upgraded } = await logIn("e\u0301", salted(text), [SALTED], options);
    expect(verifySync("é", upgraded, { pepper: "B" })).toBe(true);
  }
  const key = pbkdf2Sync("pw", "\x01", 2, 20, "sha1").toString("hex");
  expect(await logIn("pw\0", `01:${key}`, [KDF])).toEqual(KEPT);
});

test("a layout rules out no other layout, and no built-in reader", async () => {
  const layouts = [{ ...KDF, iterations: 3 }, KDF];
  const key = pbkdf2Sync("pw", "\x01", 2, 20, "sha1").toString("hex");
  expect(await logIn("pw", `01:${key}`, layouts)).toEqual(UPGRADED);
  expect(await logIn("pw", WRITERS["salt:key"]("pw"), layouts)).toEqual(UPGRADED);
});

test("a hash that fits is neither unsupported nor unreadable", async () => {
  const layouts = [
    { shape: "pbkdf2$<iterations>$<salt:text>$<key:hex>", algorithm: "pbkdf2-sha1" },
  ];
  const stored = `pbkdf2$2$s$${pbkdf2Sync("pw", "s", 2, 20, "sha1").toString("hex")}`;
  await expect(logIn("wrong", stored, [])).rejects.toThrow(fault("UNSUPPORTED_HASH", /identify/));
  expect(await logIn("wrong", stored, layouts)).toEqual(REFUSED);
  await expect(logIn("pw", stored.replace("$2$", "$10000001$"), layouts)).rejects.toThrow(
    fault("LIMIT_EXCEEDED"),
  );
});

test("a layout that is over a limit is the error only where nothing else matches", async () => {
  const layouts = [{ ...KDF, iterations: 1e8 }];
  const stored = WRITERS["salt:key"]("pw");
  expect(await logIn("pw", stored, layouts)).toEqual(UPGRADED);
  await expect(logIn("wrong", stored, layouts)).rejects.toThrow(fault("LIMIT_EXCEEDED"));
});

test("a layout that fits upgraded hashes neither slows nor locks out their owners", async () => {
  const costly = {
    shape: "$<salt:text>$<key:base64>",
    algorithm: "scrypt",
    N: 2 ** 30,
    r: 8,
    p: 1,
  };
  const options = { pepper: "B", previous: { peppers: ["A"] } };
  const [current, earlier] = ["B", "A"].map((pepper) => hashSync("pw", { ...CHEAP, pepper }));
  const jobs = watchJobs();
  expect(await logIn("pw", current, [AS_TEXT, costly], options)).toEqual(KEPT);
  expect(jobs.splice(0)).toHaveLength(1);
  expect(await logIn("pw", earlier, [AS_TEXT, costly], options)).toEqual(UPGRADED);
  expect(jobs).toHaveLength(3);
  expect(await logIn("wrong", current, [AS_TEXT, costly], options)).toEqual(REFUSED);
});

test("a match by a layout is upgraded, even if the hash looks current", async () => {
  const salt = "A".repeat(22);
  const key = scryptSync("pw", salt, 32, { N: 16 }).toString("base64").slice(0, -1);
  expect(await logIn("pw", `$scrypt$n=16,r=8,p=1$${salt}$${key}`, [AS_TEXT])).toEqual(UPGRADED);
});

describe("a wrong password costs the same for a user who exists and for one who does not", () => {
  const LOOSE = { shape: "<salt:text>$<key:base64>", algorithm: "scrypt", N: 64, r: 8, p: 1 };
  const LOOSE_DIGEST = { ...SALTED, shape: "<salt:text>$<key:base64>" };
  const STEP_4 = { ...KDF, algorithm: "pbkdf2-sha256" };
  const sites = [
    [[], CHEAP, 1],
    [[LOOSE], CHEAP, 2],
    [[LOOSE, LOOSE_DIGEST, AS_TEXT, IN_HEX], CHEAP, 3],
    [[LOOSE_DIGEST], CHEAP, 1],
    [[STEP_4], { format: "better-auth", N: 16384 }, 2],
  ];
  const peppers = [{}, { pepper: "B", previous: { peppers: ["A"] } }];

  test.each(sites)("under %j", async (layouts, costs, readings) => {
    const jobs = watchJobs();
    alter(crypto.subtle, "deriveBits", (real) => (...args) => {
      jobs.push("PBKDF2");
      return real.apply(crypto.subtle, args);
    });
    for (const [typed, more] of ["no", "e\u0301"].flatMap((t) => peppers.map((m) => [t, m]))) {
      const options = { ...costs, ...more, onUnreadable() {} };
      const current = hashSync("pw", options);
      const workFor = async (stored) => {
        jobs.length = 0;
        return [await logIn(typed, stored, layouts, options), [...jobs]];
      };
      const expected = await workFor(current);
      if (typed === "no" && !more.pepper) expect(expected[1]).toHaveLength(readings);
      for (const none of [undefined, "!"]) expect(await workFor(none)).toEqual(expected);
    }
  });
});

describe("a layout hides no error", () => {
  const LOOSE = [{ shape: "<salt:text>$<key:base64>", algorithm: "scrypt", N: 16, r: 8, p: 1 }];
  const byLoose = (salt) => `${salt}$${scryptSync("pw", salt, 32, { N: 16 }).toString("base64")}`;

  test("of Argon2 without its setting, or of costs over a limit", async () => {
    const cases = [
      [await WRITERS.Argon2("pw"), "UNSUPPORTED_HASH"],
      [hashSync("pw", { N: 1024 }), "LIMIT_EXCEEDED"],
    ];
    for (const [stored, code] of cases) {
      const [withNone, withOne] = await Promise.all(
        [[], LOOSE].map((layouts) => logIn("pw", stored, layouts, { maxwork: 1000 }).catch(String)),
      );
      expect(withOne).toBe(withNone);
      await expect(logIn("pw", stored, LOOSE, { maxwork: 1000 })).rejects.toThrow(fault(code));
    }
  });

  test.each(["$argon2id$cut", "$6$salt"])("but %s, which only it reads, is false", async (salt) => {
    const stored = byLoose(salt);
    expect(await logIn("no", stored, LOOSE)).toEqual(REFUSED);
    expect(await logIn("pw", stored, LOOSE)).toEqual(UPGRADED);
  });

  test("and its own match still counts", async () => {
    const stored = byLoose("$argon2id$v=19$m=8,t=1,p=1$c2FsdHNhbHQ");
    expect(await logIn("pw", stored, LOOSE)).toEqual(UPGRADED);
  });
});

test("a Firebase hash with no signer key is not derived beside a layout that fits", async () => {
  const layouts = [{ ...KDF, shape: "$f_scrypt$<key:base64>$<salt:text>" }];
  const stored = WRITERS.Firebase("pw");
  const jobs = watchJobs();
  // The one job is the decoy's, since the layout is quick.
  expect([await logIn("pw", stored, layouts, { N: 32 }), jobs]).toEqual([REFUSED, [32]]);
});

test("a shape's last literal must be there, and a cost must be digits", async () => {
  const layouts = [{ shape: "k<iterations>/<key:hex>}}", algorithm: "pbkdf2-sha1", salt: "s" }];
  const key = pbkdf2Sync("pw", "s", 10, 20, "sha1").toString("hex");
  expect(await logIn("pw", `k10/${key}}}`, layouts)).toEqual(UPGRADED);
  for (const stored of [`k10/${key}]]`, ...["1e1", "0xa", " 10"].map((n) => `k${n}/${key}}}`)]) {
    await expect(logIn("pw", stored, layouts)).rejects.toThrow(fault("MALFORMED_HASH"));
  }
});

test("a wrong password on a digest does the work of a current hash", async () => {
  const jobs = watchJobs();
  expect(await logIn("wrong", salted("pw"), [SALTED], { N: 32 })).toEqual(REFUSED);
  expect(jobs).toEqual([32]);
});

test.each([
  [{ ...KDF, shape: "<salt:hex>" }, /no key/],
  [{ ...KDF, shape: "<salt:hex><key:hex>" }, /nothing between/],
  [{ ...KDF, shape: "<salt:hex>:<key:text>" }, /<key:hex> or <key:base64>/],
  [{ ...KDF, shape: "<salt>:<key:hex>" }, /<salt:text>/],
  [{ ...KDF, shape: "<rounds>:<salt:hex>:<key:hex>" }, /unknown field <rounds>/],
  [{ ...KDF, shape: "<iterations>:<salt:hex>:<key:hex>" }, /iterations twice/],
  [{ ...KDF, shape: "<key:hex>" }, /needs salt/],
  [{ ...KDF, shape: "<salt+key:hex>" }, /saltlength/],
  [{ ...KDF, saltlength: 8 }, /saltlength/],
  [{ ...KDF, salt: "x" }, /salt twice/],
  [{ ...KDF, iterations: undefined }, /needs iterations/],
  [{ ...KDF, iterations: "2" }, /iterations must be an integer/],
  [{ ...KDF, N: 16 }, /N, which pbkdf2-sha1 does not take/],
  [{ ...KDF, algorithm: "toString" }, /algorithm must be one of/],
  [{ ...KDF, input: "hunter2<salt>" }, /must hold <password>/],
  [{ ...KDF, input: "<hunter2><password>" }, /only the fields/],
  [{ ...KDF, algorithm: "scrypt", iterations: undefined, N: 16, r: 8 }, /needs p/],
  [{ ...KDF, algorithm: "scrypt", iterations: undefined, N: 15, r: 8, p: 1 }, /power of two/],
  [{ ...IN_HEX, shape: `<ln>${IN_HEX.shape}` }, /N twice/],
  [{ ...SALTED, input: undefined }, /where a digest's salt goes/],
  [{ ...SALTED, shape: "<key:hex>" }, /has no salt/],
  ["<key:hex>", /plain object/],
  [undefined, /algorithm/],
])("the layout %o is an error that names it, whatever the hash", async (layout, message) => {
  const error = await logIn("pw", null, [KDF, layout]).catch((thrown) => thrown);
  expect(error).toEqual(fault("INVALID_ARGUMENT", message));
  expect(error.message).toMatch(/^(?!.*hunter2).*previous\.layouts\[1\]/);
});

describe("PBKDF2 whose prefix misleads", () => {
  const SALT = Buffer.from("fbff02030405060708090a0b0c0d0e0f", "hex");
  const key = (salt, digest = "sha256") => pbkdf2Sync("pw", salt, 2, 32, digest);

  test.each(
    ["hex", "base64", "base64url"].flatMap((inSalt) =>
      ["hex", "base64", "base64url"].flatMap((inKey) => [
        [inSalt, "decoded", inKey],
        [inSalt, "as text", inKey],
      ]),
    ),
  )("Django's, with a salt in %s %s and a key in %s", async (inSalt, how, inKey) => {
    const salt = SALT.toString(inSalt);
    const stored = `pbkdf2_sha256$2$${salt}$${key(how === "decoded" ? SALT : salt).toString(inKey)}`;
    expect([await logIn("pw", stored), await logIn("wrong", stored)]).toEqual([UPGRADED, REFUSED]);
  });

  test("a hash as Django writes it has one reading", async () => {
    const deriveBits = vi.fn();
    alter(
      crypto.subtle,
      "deriveBits",
      (real) =>
        (...args) =>
          deriveBits() ?? real.apply(crypto.subtle, args),
    );
    const salt = "abcdefghijklmnopqrstuA";
    await logIn("wrong", `pbkdf2_sha256$2$${salt}$${key(salt).toString("base64")}`);
    expect(deriveBits).toHaveBeenCalledOnce();
  });

  test.each([
    ["sha224", "sha3-224"],
    ["sha384", "sha3-384"],
    ["sha384", "sha384"],
  ])("Ory's shape for %s, made with %s", async (name, digest) => {
    const fields = [SALT, key(SALT, digest)].map((bytes) => bytes.toString("base64"));
    const stored = [`$pbkdf2-${name}$i=2,l=32`, ...fields].join("$");
    expect([await logIn("pw", stored), await logIn("wrong", stored)]).toEqual([UPGRADED, REFUSED]);
  });
});

test.each([
  [{ N: 2 ** 17, p: 1 }, {}, 1],
  [{ N: 2 ** 17, p: 1 }, { N: 2 ** 15 }, 0],
  [{ N: 2 ** 16, p: 1 }, {}, 0],
  [{ N: 2 ** 14, p: 8 }, {}, 0],
])("an upgrade from %o under %o gives %i warning of weaker costs", async (old, options, count) => {
  const warnings = watchWarnings();
  const stored = hashSync("pw", old);
  for (let i = 0; i < 2; i++) await verifyAndUpgrade("pw", stored, options);
  expect(warnings).toEqual(Array(count).fill(expect.stringMatching(/stronger.*N, r and p/)));
});

test.each([
  [WRITERS.bcrypt("pw"), {}],
  [WRITERS["salt:key"]("pw"), {}],
  ["$6$salt$key", {}],
  [`*${"D8".repeat(20)}`, {}],
  [sha256("pw"), {}],
  [null, { previous: {} }],
])("the advice of verify on %s names .valid", (stored, options) =>
  expect(verify("pw", stored, { onUnreadable: rethrow, ...options })).rejects.toThrow(
    /verifyAndUpgrade.*\.valid/,
  ),
);
