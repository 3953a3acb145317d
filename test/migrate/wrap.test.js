// Wrapping never changes who can log in.
import { createHash, pbkdf2Sync, scryptSync } from "node:crypto";
import { Readable } from "node:stream";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { inspect } from "../../src/cli/inspect/inspect.ts";
import { describe as describeReport } from "../../src/cli/inspect/report.ts";
import { checkLayouts } from "../../src/hasher/layouts/check.ts";
import { hashSync, needsRehash, verify } from "../../src/index.ts";
import { verifyAndUpgrade, wrap } from "../../src/migrate/index.ts";
import * as ends from "../../src/scrypt/ends.ts";
import { readerWith } from "../cli/reader.js";
import { runs, timeout } from "../support/fuzz.js";
import { fault, vectors } from "../support/helpers.js";
import { alter, newLibrary, watchWarnings } from "../support/library.js";
import { FIREBASE, WRITERS } from "../support/old-hashes.js";
import { anyLayout, SECRET } from "../support/random-layouts.js";

const CHEAP = { N: 16, p: 1 };
const under = (...layouts) => ({ ...CHEAP, previous: { layouts } });
const rethrow = (error) => {
  throw error;
};

const md5 = (text) => createHash("md5").update(text).digest("hex");
const MD5 = { shape: "<key:hex>", algorithm: "md5" };
const OLD = md5("pw");

/** Whether a login is valid, and whether it is upgraded. */
async function outcome(typed, stored, options) {
  const { valid, upgraded } = await verifyAndUpgrade(typed, stored, options);
  return [valid, !!upgraded];
}

// Only a hasher writes those that have a policy.
const IN_SCRYPT = vectors("wrapped").filter(({ policy }) => !policy);

test.each(IN_SCRYPT)("$name is written and read as it is frozen", async (vector) => {
  const { password, options, old, hash } = vector;
  expect(await outcome(password, hash, { ...options, ...CHEAP })).toEqual([true, true]);
  expect(await outcome("wrong", hash, { ...options, ...CHEAP })).toEqual([false, false]);
  const [, , costs, , salt] = hash.split("$");
  const [N, r, p] = costs.match(/\d+/g).map(Number);
  alter(
    crypto,
    "getRandomValues",
    () => (bytes) => bytes.set(Buffer.from(salt, "base64")) ?? bytes,
  );
  const ownsSpace = options?.previous?.layouts.some(({ shape }) =>
    /^<salt:text>|<salt:text>$/.test(shape),
  );
  expect(await wrap(ownsSpace ? old : ` ${old}\n`, { ...options, N, r, p })).toBe(hash);
});

test("the same passwords log in, and are upgraded, before and after", { timeout }, async () => {
  watchWarnings();
  const builtIn = (name) => ({ write: (text) => ({ stored: WRITERS[name](text) }) });
  const kind = fc.oneof(
    { arbitrary: anyLayout, weight: 4 },
    fc.constantFrom("PBKDF2 in Django", "PBKDF2 in PHC", "ASP.NET").map(builtIn),
  );
  const owner = fc.constantFrom("otter 12", "café", "cafe\u0301", "long ".repeat(30));
  const site = fc.record({
    pepper: fc.constantFrom("", "B", undefined),
    normalize: fc.constantFrom("NFC", "NFKC", false),
  });
  const others = fc.array(fc.tuple(anyLayout, fc.boolean()), { maxLength: 3 });
  let wrappedCount = 0;

  async function check({ layout, write }, password, itsPepper, settings, more, seed) {
    // The mark keeps the tutorials' scrypt out, which is slow, and has a test of its own.
    const marked = (each) => ({ ...each, shape: `x-${each.shape}` });
    const { shape, saltlength } = layout ?? {};
    // Some of the others have the same shape, and some only may fit.
    const rest = more.map(([other, isAlike]) =>
      isAlike && shape ? { ...other.layout, shape, saltlength } : other.layout,
    );
    const layouts = [...rest, ...(layout ? [layout] : [])].map(marked);
    const options = {
      ...CHEAP,
      ...settings,
      previous: { layouts, secret: SECRET, peppers: ["A"] },
    };
    const written = write(password + itsPepper, seed);
    const old = (layout ? "x-" : "") + written.stored;
    const wrapped = await wrap(old, options);
    // Only another layout that fits can leave it in doubt.
    expect(wrapped ?? (layout && more.length)).toBeTruthy();
    if (!wrapped) return;
    wrappedCount++;

    const key = written.key ?? Buffer.from(old.split("$").at(-1), "base64").subarray(-16);
    const slips = [
      password.normalize("NFD"),
      password.normalize(),
      `${password}\0`,
      password.replace("1", "１"),
    ];
    const never = ["wrong", old, key, key.toString("hex"), key.toString("base64")];
    for (const typed of [password, ...slips, ...never]) {
      const after = await outcome(typed, wrapped, options);
      expect(after).toEqual(await outcome(typed, old, options));
      if (never.includes(typed)) expect(after[0]).toBe(false);
    }
    expect(await wrap(wrapped, options)).toBeUndefined();

    const inner = Buffer.from(wrapped.split("$")[3], "base64").toString();
    const seen = `${wrapped} ${inner}`.replace(/[-.]/g, "+").replace(/_/g, "/").toLowerCase();
    for (let at = 0; at + 6 <= key.length; at++) {
      for (const encoding of ["hex", "base64"]) {
        expect(seen).not.toContain(key.toString(encoding, at, at + 6).toLowerCase());
      }
    }
  }
  const { numRuns, seed } = runs(150, 50);
  const pepper = fc.constantFrom("", "A", "B");
  await fc.assert(fc.asyncProperty(kind, owner, pepper, site, others, fc.nat(), check), {
    numRuns,
    seed,
  });
  expect(wrappedCount).toBeGreaterThan(0.7 * numRuns);
});

describe("a table with kinds that its options do not state", () => {
  const digest = (name, text, encoding = "hex") => createHash(name).update(text).digest(encoding);
  const stretched = (text, salt, length) => pbkdf2Sync(text, salt, 2, length, "sha256");
  const PBKDF2 = { algorithm: "pbkdf2-sha256", iterations: 2 };
  const salted = (algorithm) => ({ algorithm, input: "<salt><password>" });
  /** Each has a layout but for its prefix and separator, a writer of its key, and any name before its salt. */
  const KINDS = [
    [PBKDF2, "base64", (text, salt) => stretched(text, salt, 32).toString("base64")],
    [
      PBKDF2,
      "base64",
      (text, salt) => stretched(text, salt, 24).toString("base64").replaceAll("+", "."),
    ],
    [PBKDF2, "hex", (text, salt) => stretched(text, salt, 16).toString("hex")],
    [salted("md5"), "hex", (text, salt) => digest("md5", salt + text)],
    [salted("sha1"), "hex", (text, salt) => digest("sha1", salt + text).toUpperCase()],
    [salted("sha256"), "base64", (text, salt) => digest("sha256", salt + text, "base64")],
    [salted("sha1"), "hex", (text, salt) => digest("sha1", salt + text), "sha1$"],
    [salted("md5"), "base64", (text, salt) => digest("md5", salt + text, "base64"), "{MD5}"],
  ];

  test("loses no row: whatever is wrapped logs in once its layout is added", {
    timeout,
  }, async () => {
    const kind = fc.constantFrom(...KINDS);
    const salt = fc.oneof(
      fc.stringMatching(/^[ -~]{1,8}$/),
      fc.constantFrom("482913", " ;Q", "0a1b"),
    );
    const [prefix, separator] = [fc.constantFrom("", "old:"), fc.constantFrom(":", "$")];
    let [wrappedCount, leftCount] = [0, 0];
    const property = fc.asyncProperty(
      kind,
      kind,
      prefix,
      separator,
      salt,
      async (stated, own, start, gap, itsSalt) => {
        const layoutOf = ([recipe, encoding, , name = ""]) => ({
          ...recipe,
          shape: `${start}${name}<salt:text>${gap}<key:${encoding}>`,
        });
        const [, , keyOf, name = ""] = own;
        const old = start + name + itsSalt + gap + keyOf("pw", itsSalt);
        const withLayouts = (...kinds) => ({
          ...CHEAP,
          previous: { layouts: kinds.map(layoutOf), guess: false },
        });
        const wrapped = await wrap(old, withLayouts(stated));
        if (wrapped) wrappedCount++;
        else leftCount++;
        expect(await outcome("pw", wrapped ?? old, withLayouts(stated, own))).toEqual([true, true]);
      },
    );
    await fc.assert(property, runs(1500, 50));
    expect(Math.min(wrappedCount, leftCount)).toBeGreaterThan(200);
  });

  test.each([
    ["old:<salt:text>:<key:base64>", `old:482913:${OLD}`, /all hex digits/],
    [
      "<salt:text>$<key:base64>",
      "$5$saltstring$5B8vYftH2VNvVSqZcnDbZU8BIQ9ovGfVBxJDcWn9JL8",
      /names an algorithm/,
    ],
    ["old:<salt:text>$<key:hex>", `old::sha1$salt$${OLD}`, /names an algorithm/],
    ["<key:hex>:<salt:text>", `${OLD}:${md5("salt")}`, /previous\.guess: false/],
  ])("under %s, %s is left, and inspect says why", async (shape, stored, why) => {
    const layouts = [{ ...PBKDF2, shape }];
    expect(await wrap(stored, under(...layouts))).toBeUndefined();
    const reader = readerWith({ layouts: checkLayouts(layouts) });
    const report = await inspect(Readable.from([Buffer.from(stored)]), reader);
    expect([report.wrappable, describeReport(report)]).toEqual([0, expect.stringMatching(why)]);
  });

  test("inspect shows two kinds under one layout as two, even with keys of one length", async () => {
    const layouts = checkLayouts([{ ...PBKDF2, shape: "old:<salt:text>:<key:base64>" }]);
    const rows = [`old:482913:${OLD}`, `old:abc:${stretched("pw", "abc", 24).toString("base64")}`];
    const report = await inspect(
      Readable.from([Buffer.from(rows.join("\n"))]),
      readerWith({ layouts }),
    );
    expect(describeReport(report)).toMatch(/as <32 hex>.*as <32 base64>.*prove each/s);
  });

  test.each([
    ["<salt:text>:<key:hex>", " ;Q", (salt, key) => `${salt}:${key}`],
    ["<key:hex>:<salt:text>", ";Q ", (salt, key) => `${key}:${salt}\n`],
  ])("under %s, the salt %j logs in, and is not wrapped", async (shape, salt, write) => {
    const options = under({ ...salted("md5"), shape });
    const stored = write(salt, md5(`${salt}pw`));
    expect([await outcome("pw", stored, options), await wrap(stored, options)]).toEqual([
      [true, true],
      undefined,
    ]);
    expect(await outcome("pw", write(salt, md5(`${salt.trim()}pw`)), options)).toEqual([
      true,
      true,
    ]);
  });

  test("previous.guess: false lets a key before a hex salt be wrapped, and spares a wrong password", async () => {
    const salt = md5("salt");
    const derived = [];
    alter(ends, "firstBlocks", (firstBlocks) => (job) => derived.push(job.N) && firstBlocks(job));
    for (const [shape, old] of [
      ["<key:hex>:<salt:text>", `${md5(`${salt}pw`)}:${salt}`],
      ["<salt:text>:<key:hex>", `${salt}:${md5(`${salt}pw`)}`],
    ]) {
      const options = {
        ...CHEAP,
        previous: { layouts: [{ ...salted("md5"), shape }], guess: false },
      };
      const wrapped = await wrap(old, options);
      expect(await outcome("pw", wrapped, options)).toEqual([true, true]);
      derived.length = 0;
      expect([await outcome("wrong", wrapped, options), derived]).toEqual([[false, false], [16]]);
    }
  });
});

test("a login wipes the old key that it derives", async () => {
  const wrapped = await wrap(OLD, under(MD5));
  const given = [];
  alter(ends, "firstBlocks", (firstBlocks) => (job) => {
    if (Buffer.from(job.password).toString("hex") === OLD) given.push(job.password);
    return firstBlocks(job);
  });
  expect([await outcome("pw", wrapped, under(MD5)), given]).toEqual([
    [true, true],
    [new Uint8Array(16)],
  ]);
});

test("a built-in reading that a layout stands beside still logs in", async () => {
  const options = under({ shape: "<salt:hex>:<key:hex>", algorithm: "pbkdf2-sha1", iterations: 2 });
  const wrapped = await wrap(WRITERS["salt:key"]("pw"), options);
  expect(await outcome("pw", wrapped, options)).toEqual([true, true]);
});

test("a key in base64 whose blank looks like hex still logs in", async () => {
  const key = pbkdf2Sync("pw", "s!", 2, 48, "sha256").toString("base64");
  const wrapped = await wrap(`pbkdf2_sha256$2$s!$${key}`, CHEAP);
  expect(await outcome("pw", wrapped, CHEAP)).toEqual([true, true]);
});

describe("leaves alone", () => {
  const LOOSE = { shape: "<salt:text>$<key:base64>", algorithm: "pbkdf2-sha1", iterations: 1 };
  const any = (shape) => ({ ...LOOSE, shape });
  const layouts = [LOOSE, any("$f_scrypt$<key:base64>$<salt:text>"), any("<salt:text>!<key:hex>")];
  const kinds = [
    "bcrypt",
    "WordPress",
    "phpass",
    "Argon2",
    "Firebase",
    "home-made",
    "salt:key",
    "stated scrypt",
  ];

  test.each(kinds)("%s, with or without layouts that may fit", async (kind) => {
    const stored = await WRITERS[kind]("pw");
    const more =
      kind === "home-made" ? [] : [{ layouts }, { layouts, argon2: true, firebase: FIREBASE }];
    for (const previous of [{}, ...more]) {
      expect(await wrap(stored, { ...CHEAP, previous })).toBeUndefined();
    }
  });

  test.each([
    ["no hash", null, []],
    ["a mark of no password", `!locked!${OLD}`, layouts],
    ["a current hash", hashSync("pw", CHEAP), layouts],
    ["an unreadable hash", OLD, []],
    ["a wrapped hash that was cut", vectors("wrapped")[0].hash.slice(0, -3), layouts],
    ["a hash over a limit", `pbkdf2:sha1:99999999$s$${OLD}`, []],
    ["a hash that would get too long", `${"s".repeat(3100)}!${OLD}`, layouts],
    ["a hash that is too long", "s".repeat(5000), layouts],
    ["a bcrypt layout's", WRITERS.bcrypt("pw"), [{ shape: "<bcrypt>", algorithm: "bcrypt" }]],
    [
      "a key that may be on either side",
      `${OLD}/${md5("s")}`,
      [any("<key:hex>/<salt:hex>"), any("<salt:hex>/<key:hex>")],
    ],
    [
      "equal bytes on either side",
      `${OLD}/${OLD}`,
      [any("<key:hex>/<salt:hex>"), any("<salt:hex>/<key:hex>")],
    ],
    [
      "a key that may be hex or base64",
      `s/${OLD}`,
      [any("<salt:text>/<key:hex>"), any("<salt:text>/<key:base64>")],
    ],
    [
      "a hash that one layout could not run",
      `s/${OLD}`,
      [any("<salt:text>/<key:hex>"), { ...any("<salt:text>/<key:hex>"), iterations: 1e9 }],
    ],
  ])("%s", async (_, stored, listed) => {
    const onUnreadable = vi.fn();
    expect(await wrap(stored, { ...under(...listed), onUnreadable })).toBeUndefined();
    expect(onUnreadable).not.toHaveBeenCalled();
  });
});

test("hooks are refused, and are not asked about a wrapped hash", async () => {
  const wrapped = await wrap(OLD, under(MD5));
  for (const name of ["verify", "read"]) {
    const hook = vi.fn(() => false);
    const options = { ...CHEAP, previous: { layouts: [MD5], [name]: hook } };
    await expect(wrap(OLD, options)).rejects.toThrow(fault("INVALID_ARGUMENT", /previous\.verify/));
    expect(await outcome("pw", wrapped, options)).toEqual([true, true]);
    expect(hook).not.toHaveBeenCalled();
  }
});

test("a layout that proves wrong can be mended, and one that is missing is named", async () => {
  const wrapped = await wrap(OLD, under({ ...MD5, input: "oops<password>" }));
  expect(await outcome("pw", wrapped, under(MD5))).toEqual([true, true]);
  await expect(outcome("pw", wrapped, { onUnreadable: rethrow })).rejects.toThrow(
    fault("MALFORMED_HASH", /wrapped.*previous\.layouts/),
  );
});

test("a layout that takes another part for the key logs nobody in", async () => {
  const [first, second] = ["<key:hex>/<salt:text>", "<salt:text>/<key:hex>"].map((shape) => ({
    ...MD5,
    shape,
    input: "<password><hex(md5(salt))>",
  }));
  const wrapped = await wrap(`${OLD}/${OLD}`, under(first));
  await expect(outcome("pw", wrapped, { ...under(second), onUnreadable: rethrow })).rejects.toThrow(
    fault("MALFORMED_HASH"),
  );
});

test("verify rejects it, unless it was cut, and it needs a rehash", async () => {
  const { hash } = vectors("wrapped")[1];
  await expect(verify("pw", hash)).rejects.toThrow(
    fault("UNSUPPORTED_HASH", /verifyAndUpgrade.*\.valid/),
  );
  await expect(verify("pw", hash.slice(0, -1), { onUnreadable: rethrow })).rejects.toThrow(
    fault("MALFORMED_HASH", /stored whole/),
  );
  expect(needsRehash(hash)).toBe(true);
});

test("the limits hold for both layers", async () => {
  const layout = { shape: "<key:hex>", algorithm: "scrypt", N: 1024, r: 8, p: 1, salt: "s" };
  const old = scryptSync("pw", "s", 16, { N: 1024 }).toString("hex");
  const both = [
    [await wrap(OLD, { ...under(MD5), N: 1024 }), MD5],
    [await wrap(old, under(layout)), layout],
  ];
  for (const [wrapped, each] of both) {
    await expect(outcome("pw", wrapped, { ...under(each), maxwork: 1000 })).rejects.toThrow(
      fault("LIMIT_EXCEEDED"),
    );
  }
  await expect(wrap(OLD, { ...under(MD5), maxwork: 1 })).rejects.toThrow(fault("LIMIT_EXCEEDED"));
});

test("it reports progress, aborts and queues as hash does, and wipes the old key", async () => {
  const { configure } = newLibrary();
  const options = { ...under(MD5), N: 2 ** 14 };
  const given = [];
  alter(ends, "firstBlocks", (firstBlocks) => (job) => {
    if (job.N > 4) given.push(job.password);
    return firstBlocks(job);
  });
  const seen = [];
  await wrap(OLD, { ...options, onProgress: (fraction) => void seen.push(fraction) });
  expect([seen[0], seen.length > 2, seen.at(-1)]).toEqual([0, true, 1]);
  await expect(wrap(OLD, { ...options, onProgress: (f) => f > 0 })).rejects.toThrow(
    fault("CANCELLED"),
  );
  await expect(wrap(OLD, { ...options, signal: AbortSignal.abort("gone") })).rejects.toBe("gone");
  expect(given.map((bytes) => [...bytes])).toEqual(Array(2).fill(Array(16).fill(0)));

  configure({ maxQueue: 1 });
  const results = await Promise.allSettled(Array.from({ length: 200 }, () => wrap(OLD, options)));
  expect(results.at(-1).reason).toEqual(fault("BUSY"));
});

test("inspect counts the wrapped hashes, and those that could be", async () => {
  const rows = [
    OLD,
    OLD,
    await wrap(OLD, under(MD5)),
    WRITERS["ASP.NET"]("pw"),
    WRITERS.bcrypt("pw"),
  ];
  const reportWith = (layouts) =>
    inspect(
      Readable.from([Buffer.from(rows.join("\n"))]),
      readerWith({ layouts: checkLayouts(layouts) }),
    );
  expect(await reportWith([MD5])).toMatchObject({ wrapped: 1, wrappable: 3, needRehash: 5 });
  expect(await reportWith([])).toMatchObject({ wrapped: 1, wrappable: 1, unreadable: 3 });
});
