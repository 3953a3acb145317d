// The parsers, on input that has been changed at random.
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { isHashLike } from "../../src/cli/inspect/cells.ts";
import argon2 from "../../src/compat/argon2/index.ts";
import bcrypt from "../../src/compat/bcrypt/index.ts";
import { builtInHash } from "../../src/hasher/candidates.ts";
import {
  checkRules,
  hashSync,
  needsRehash,
  normalizeService,
  parse,
  UniscryptError,
  verifySync,
} from "../../src/index.ts";
import { verifyAndUpgrade, wrap } from "../../src/migrate/index.ts";
import { parseRules } from "../../src/site/rules/parse.ts";
import { planFor } from "../../src/site/rules/plan.ts";
import { FORMATS } from "../../src/stored/formats/index.ts";
import { readSettings } from "../../src/stored/options.ts";
import { parseAsFirstReleased } from "../support/first-reader.js";
import { FOREIGN } from "../support/foreign.js";
import { runs, timeout } from "../support/fuzz.js";
import { vectors } from "../support/helpers.js";
import { brokenRule } from "../support/judge.js";
import { drupalOverMd5, LAYOUTS, phpass, unixCrypt, WRITERS } from "../support/old-hashes.js";

/** Returns the result, or `undefined` for a UniscryptError. Anything else fails the test. */
function allowErrors(action) {
  try {
    return action();
  } catch (error) {
    return ours(error);
  }
}

function ours(error) {
  if (!(error instanceof UniscryptError)) throw error;
}

const anyText = fc.oneof(
  fc.string({ unit: "binary", maxLength: 3 }),
  fc.constantFrom("\ud800", "\0", "\n"),
);

/** One of `samples` with up to three pieces cut out, put in or replaced. */
function mutated(samples, pieces) {
  const cut = fc.oneof(fc.nat(3), fc.nat(200));
  const edit = fc.tuple(fc.nat(), cut, fc.oneof(fc.constantFrom("", ...pieces), anyText));
  const apply = (text, [place, length, piece]) => {
    const at = place % (text.length + 1);
    return text.slice(0, at) + piece + text.slice(at + length);
  };
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(edit, { minLength: 1, maxLength: 3 }))
    .map(([sample, edits]) => edits.reduce(apply, sample));
}

const QUIET = { N: 2, p: 1, onUnreadable: ours };

const HASH_PIECES = [..."$:,=.-_+/019AzNP{} ", "00", "1e3", "0x10", "4294967296", "9".repeat(400)];

test("no mutated scrypt hash verifies a wrong password, or throws a foreign error", {
  timeout,
}, () => {
  // The salts are fixed so that a seed repeats its failure.
  const random = vi.spyOn(crypto, "getRandomValues").mockImplementation((array) => array.fill(7));
  const samples = Object.entries(FORMATS).map(([format, { fixed }]) =>
    hashSync("right", { N: 4, p: 1, ...fixed, format }),
  );
  random.mockRestore();
  const options = { maxwork: 4096, format: "better-auth", onUnreadable: ours };
  fc.assert(
    fc.property(mutated(samples, HASH_PIECES), (stored) => {
      expect(allowErrors(() => verifySync("wrong", stored, options))).not.toBe(true);
      const parsed = allowErrors(() => parse(stored, options));
      if (parsed) expect(parsed.hashedPassword.length).toBeGreaterThanOrEqual(10);
      else expect(needsRehash(stored, options)).toBe(true);
    }),
    runs(4000),
  );
  for (const stored of samples) {
    for (let end = 0; end < stored.length; end++) {
      expect(allowErrors(() => verifySync("wrong", stored.slice(0, end), options))).not.toBe(true);
    }
  }
});

test("no mutated bcrypt or PBKDF2 hash does either", { timeout }, async () => {
  const samples = vectors("stored-hashes-other").map(({ hash }) =>
    hash.replace(/2000|260000/, "2"),
  );
  // These are valid, but slow.
  const costly = /^\s*(\$2.\$(0[7-9]|1[0-6])|\S*sha\d+[$:]0*\d{5,8}\$)/;
  const hashes = mutated(samples, HASH_PIECES).filter((stored) => !costly.test(stored));
  await fc.assert(
    fc.asyncProperty(hashes, async (stored) => {
      expect((await verifyAndUpgrade("wrong", stored, QUIET).catch(ours))?.valid).not.toBe(true);
    }),
    runs(1000),
  );
});

test("nor does a mutated hash of another algorithm", { timeout }, async () => {
  const samples = vectors("other-algorithms").map(({ hash }) => hash);
  const settings = readSettings();
  // Each is read, and the cheap ones are run.
  const cheap = /^(cost=[45]|iterations=\d{1,4}|rounds=\d{1,4}|m=\d{1,3},t=\d,p=\d+)$/;
  const options = { ...QUIET, previous: { argon2: true } };
  await fc.assert(
    fc.asyncProperty(mutated(samples, HASH_PIECES), async (stored) => {
      const read = allowErrors(() =>
        builtInHash(stored, settings, (bytes) => bytes, options.previous),
      );
      if (!read?.readings.every(({ costs }) => cheap.test(costs))) return;
      expect((await verifyAndUpgrade("wrong", stored, options)).valid).toBe(false);
    }),
    runs(800, 100),
  );
});

const CRYPT_SAMPLES = [
  ...["1", "apr1", "5", "6"].map((id) => unixCrypt("right", id)),
  ...[..."SPH"].map((mark) => drupalOverMd5("right", mark)),
  phpass("right", "S"),
].flatMap((hash) => [hash, `${hash}\0\0`, `{CRYPT}${hash}`]);

const CRYPT_PIECES = [...HASH_PIECES, "U", "rounds=", "{CRYPT}", "{argon2}", "\0\0"];

test("nor does a mutated hash of crypt(3) or Drupal, with or without its setting", {
  timeout,
}, async () => {
  const settings = readSettings();
  const check = (error) => {
    ours(error);
    expect(error.message).not.toContain("saltsalt");
  };
  let run = 0;
  await fc.assert(
    fc.asyncProperty(mutated(CRYPT_SAMPLES, CRYPT_PIECES), fc.boolean(), async (stored, crypt) => {
      const read = allowErrors(() => builtInHash(stored, settings, (bytes) => bytes, { crypt }));
      // These are valid, but slow.
      if (read && !/^rounds=\d{1,4}$/.test(read.readings[0].costs)) return;
      if (read) run++;
      const options = { ...QUIET, previous: { crypt }, onUnreadable: check };
      expect((await verifyAndUpgrade("wrong", stored, options).catch(check))?.valid).not.toBe(true);
    }),
    runs(3000),
  );
  expect(run).toBeGreaterThan(10);
});

test("nor does a mutated hash of other software, or show in a message", { timeout }, async () => {
  const previous = FOREIGN.find(({ firebase }) => firebase).previous;
  // Costs are cut down, so that most readings are under the limit, and run.
  const samples = FOREIGN.filter(({ layout }) => !layout.includes("bcrypt")).map(({ hash }) =>
    hash.replace(/1024|^400|(?<=[nm]=)10/, "4").replace(/0a0801|4000801/, "20801"),
  );
  await fc.assert(
    fc.asyncProperty(mutated(samples, HASH_PIECES), async (stored) => {
      const check = (error) => {
        ours(error);
        // Longer than any word, or the digits of a cost.
        expect(error.message).not.toMatch(/[\w+/]{22}/);
      };
      const options = { ...QUIET, maxwork: 512, previous, onUnreadable: check };
      expect((await verifyAndUpgrade("wrong", stored, options).catch(check))?.valid).not.toBe(true);
    }),
    runs(3000),
  );
});

test("nor does a mutated hash under a mutated layout", { timeout }, async () => {
  const samples = ["digest", "PBKDF2", "HMAC", "scrypt"].map((kind) =>
    WRITERS[`stated ${kind}`]("right"),
  );
  const pieces = [
    ..."<>$:/+(),'",
    ...["<N>", "<ln>", "<key:hex>", "<salt:text>", "<bcrypt>", "<password>", "<salt>", "<secret>"],
    ...["<digest>", "<md5(", "hex(", "hmac_sha1(salt,", "utf16le(", "latin1(", "password", ")>"],
  ];
  const changed = (name) =>
    fc
      .constantFrom(...LAYOUTS)
      .chain((layout) =>
        mutated([layout[name] ?? "<password>"], pieces).map((text) => [
          { ...layout, [name]: text },
        ]),
      );
  const layouts = fc.oneof(
    fc.constant(LAYOUTS),
    ...["shape", "input", "saltInput", "repeat"].map(changed),
  );
  // These are valid, but slow.
  const hashes = fc
    .oneof(fc.constantFrom(...samples), mutated(samples, HASH_PIECES))
    .filter((stored) => !/^\s*[kh]\d{5,8}\//.test(stored));
  await fc.assert(
    fc.asyncProperty(hashes, layouts, async (stored, layouts) => {
      const options = { ...QUIET, maxwork: 4096, previous: { layouts, secret: "s" } };
      expect((await verifyAndUpgrade("wrong", stored, options).catch(ours))?.valid).not.toBe(true);
    }),
    runs(3000),
  );
});

test("nor does a mutated wrapped hash, or one with a mutated hash inside", {
  timeout,
}, async () => {
  const options = { ...QUIET, maxwork: 4096, previous: { layouts: LAYOUTS } };
  const olds = ["stated digest", "stated PBKDF2", "PBKDF2 in Django"].map((kind) =>
    WRITERS[kind]("right"),
  );
  const samples = await Promise.all(olds.map((old) => wrap(old, options)));
  const inners = samples.map((sample) => atob(sample.split("$")[3]));
  const around = (inner) =>
    samples[0]
      .split("$")
      .with(3, Buffer.from(inner).toString("base64").replace(/=/g, ""))
      .join("$");
  // These are valid, but slow.
  const quick = (texts) =>
    mutated(texts, HASH_PIECES).filter((text) => !/(k|256\$)0*\d{5,8}[$/]/.test(text));
  const hashes = fc.oneof(
    mutated(samples, HASH_PIECES),
    quick([...inners, ...samples]).map(around),
  );
  await fc.assert(
    fc.asyncProperty(hashes, quick(olds), async (stored, old) => {
      expect((await verifyAndUpgrade("wrong", stored, options).catch(ours))?.valid).not.toBe(true);
      // Whatever is wrapped of a changed hash logs in just as that does.
      const wrapped = await wrap(old, options);
      if (!wrapped) return;
      const [before, after] = await Promise.all(
        [old, wrapped].map((it) => verifyAndUpgrade("right", it, options)),
      );
      expect(after.valid).toBe(before.valid);
    }),
    runs(1500),
  );
});

test("inspect's quick look passes over no hash that can be read", { timeout }, () => {
  const samples = [
    ...["stored-hashes", "stored-hashes-other", "other-algorithms", "as-stored"].flatMap(vectors),
    ...FOREIGN,
    ...CRYPT_SAMPLES.map((hash) => ({ hash })),
  ];
  const settings = readSettings();
  fc.assert(
    fc.property(
      mutated(
        samples.map(({ hash }) => hash),
        HASH_PIECES,
      ),
      (stored) => {
        const read = allowErrors(() =>
          builtInHash(stored, settings, (bytes) => bytes, { argon2: true, crypt: true }),
        );
        if (read) expect(isHashLike(stored.trim())).toBe(true);
      },
    ),
    runs(4000),
  );
});

test("a string that the first release parsed still parses the same", { timeout }, () => {
  const samples = [...vectors("stored-hashes"), ...FOREIGN].map(({ hash }) => hash);
  const settings = readSettings({ format: "better-auth", maxmem: Infinity, maxwork: Infinity });
  let compared = 0;
  fc.assert(
    fc.property(mutated(samples, HASH_PIECES), (stored) => {
      const before = parseAsFirstReleased(stored);
      // These were read as exponents, which no machine could run. They are N itself, from Ory.
      if (!before || /^\s*\$scrypt\$ln=0*(64|128|256|512),/.test(stored)) return;
      compared++;
      expect(parse(stored, { format: "better-auth" })).toEqual(before);
      const upgrading = allowErrors(() => builtInHash(stored, settings, (bytes) => bytes));
      if (upgrading) expect(upgrading.stored).toMatchObject({ N: before.cost, salt: before.salt });
    }),
    runs(10_000),
  );
  expect(compared).toBeGreaterThan(200);
});

test("any rules are refused, or have a password that meets them", { timeout }, () => {
  const samples = vectors("site-rules").map(({ options }) => options.rules);
  const pieces = [
    ..."[]-,;: 019a",
    "]]",
    "required: [ab];",
    "max-consecutive: 1;",
    "max-repeating: 1;",
    "max-sequential: 1;",
    "special",
    "9".repeat(400),
  ];
  fc.assert(
    fc.property(mutated(samples, pieces), (rules) => {
      const plan = allowErrors(() => planFor(rules));
      if (!plan) return;
      const password = String.fromCharCode(...plan.solution.map(({ code }) => code));
      const { runs: limits, ...meaning } = parseRules(rules);
      const onRuns = { maxRepeating: limits.repeating, maxSequential: limits.sequential };
      expect(brokenRule(password, { ...meaning, ...onRuns })).toBeUndefined();
      expect(checkRules(rules).bits).toBeGreaterThanOrEqual(0);
    }),
    runs(1500),
  );
});

test("any service has a name that is a trimmed part of it, whatever its case", { timeout }, () => {
  const samples = vectors("site-passwords-legacy").map(({ service }) => service);
  fc.assert(
    fc.property(mutated(samples, [..."/\\?#@:. İΣ\u0301", "://", "http"]), (service) => {
      const whole = service.trim().toLowerCase();
      const name = normalizeService(service);
      expect(whole.normalize()).toContain(name);
      expect(name).toBe(name.trim());
      expect(name === "").toBe(whole === "");
      expect(normalizeService(` ${whole}\n`)).toBe(name);
      expect(whole).toContain(normalizeService(service, { legacy: true }));
    }),
    runs(4000),
  );
});

test("no mutated Argon2 or bcrypt hash verifies a wrong password, or throws a foreign error", {
  timeout,
}, () => {
  vi.spyOn(console, "warn").mockImplementation(() => {});
  const [salt, costs] = [Buffer.alloc(8, 7), { memoryCost: 16, timeCost: 1, parallelism: 2 }];
  const samples = [{}, { type: 0, version: 16 }, { associatedData: salt }].map((options) =>
    argon2.hashSync("right", { ...costs, ...options, salt }),
  );
  samples.push(bcrypt.hashSync("right", `$2b$04$${".".repeat(22)}`));
  fc.assert(
    fc.property(mutated(samples, [...HASH_PIECES, "v=", "keyid=", "data="]), (stored) => {
      expect(allowErrors(() => argon2.verifySync(stored, "wrong", { maxwork: 4096 }))).not.toBe(
        true,
      );
      for (const read of [argon2.parseOptions, argon2.needsRehash, bcrypt.getRounds])
        allowErrors(() => read(stored));
      // A higher cost would only be slow.
      if (allowErrors(() => bcrypt.getRounds(stored)) > 7) return;
      expect(allowErrors(() => bcrypt.compareSync("wrong", stored))).not.toBe(true);
    }),
    runs(3000, 100),
  );
});
