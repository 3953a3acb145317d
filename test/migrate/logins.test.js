// A login locks nobody out: what is upgraded, which peppers are tried, and what a false costs.
import { AsyncLocalStorage } from "node:async_hooks";
import { describe, expect, test, vi } from "vitest";
import * as pwd from "../../src/compat/scrypt-pwd.ts";
import { builtInHash } from "../../src/hasher/candidates.ts";
import { peppersFor, planTries } from "../../src/hasher/tries.ts";
import { hash, hashSync, parse, verify, verifySync } from "../../src/index.ts";
import { verifyAndUpgrade } from "../../src/migrate/index.ts";
import * as ends from "../../src/scrypt/ends.ts";
import { FORMATS } from "../../src/stored/formats/index.ts";
import { readSettings } from "../../src/stored/options.ts";
import { needsRehash } from "../../src/stored/parse.ts";
import { formFor, Password } from "../../src/stored/password.ts";
import { fault } from "../support/helpers.js";
import { alter, freshLibrary, watchWarnings } from "../support/library.js";
import { FIREBASE, WRITERS } from "../support/old-hashes.js";

const CHEAP = { N: 16, p: 1 };
const REFUSED = { valid: false, upgraded: undefined };
const KEPT = { valid: true, upgraded: undefined };
const UPGRADED = { valid: true, upgraded: expect.stringMatching(/^\$scrypt\$n=16,/) };

const logIn = (password, stored, options) =>
  verifyAndUpgrade(password, stored, { ...CHEAP, ...options });

describe("the plan of tries", () => {
  const text = (bytes) => Buffer.from(bytes).toString();
  const keep = (bytes) => bytes;
  const read = (stored, settings) => builtInHash(stored, settings, keep);

  test.each([
    ["a current hash", hashSync("a", CHEAP), ["A"], ["B", "A"]],
    ["a current hash, with none listed", hashSync("a", CHEAP), ["", "B"], ["B", ""]],
    ["a hash of other costs", hashSync("a", { N: 32 }), ["A"], ["B", "A", ""]],
    ["bcrypt", WRITERS.bcrypt("a"), ["A", "Z"], ["", "A", "Z", "B"]],
    ["bcrypt, with no list", WRITERS.bcrypt("a"), [], ["", "B"]],
  ])("has these peppers for %s", (_, stored, listed, expected) => {
    const settings = readSettings(CHEAP);
    const [current, ...earlier] = ["B", ...listed].map((pepper) => Buffer.from(pepper));
    expect(
      peppersFor(read(stored, settings), !needsRehash(stored, CHEAP), current, earlier).map(text),
    ).toEqual(expected);
  });

  // A try that ends in ? is not exact.
  test.each([
    ["bcrypt", "pw", {}, ["pw"]],
    ["bcrypt", "e\u0301", {}, ["é", "e\u0301"]],
    ["bcrypt", "e\u0301", { normalize: false }, ["e\u0301"]],
    ["bcrypt", "p\0w", {}, ["p\0w?"]],
    ["bcrypt", "x".repeat(71), {}, ["x".repeat(71)]],
    ["bcrypt", "é".repeat(36), {}, [`${"é".repeat(36)}?`]],
    ["bcrypt_sha256", "x".repeat(72), {}, ["x".repeat(72)]],
    ["salt:key", "２", {}, ["2?", "２", "２"]],
    ["salt:key", "２", { normalize: "NFKC" }, ["2", "２", "2", "２"]],
    ["salt:key", "２", { format: "better-auth", N: 16384 }, ["2", "２", "２"]],
    ["salt:key", "e\u0301", { normalize: false }, ["é?", "e\u0301", "e\u0301"]],
    ["phpass", " a ", {}, ["a?", " a "]],
    ["phpass", "o'b", {}, ["o\\'b", "o'b"]],
    ["phpass", "o\\'b", {}, ["o\\\\\\'b", "o\\'b?"]],
  ])("for %s and %j under %j", (writer, typed, options, expected) => {
    const settings = readSettings({ ...CHEAP, ...options });
    const stored = read(WRITERS[writer]("a"), readSettings());
    const forms = { old: formFor(settings), new: formFor(settings, FORMATS[settings.format]) };
    const tries = planTries(keep, new Password(keep, typed), stored, forms, [Buffer.of()]);
    expect(tries.map(({ bytes, exact }) => text(bytes) + (exact ? "" : "?"))).toEqual(expected);
  });
});

describe("a match that does not prove the whole password", () => {
  const long = "x".repeat(72);
  const addingPepper = { pepper: "B", previous: { pepper: "" } };

  test.each([
    ["full-width text", "otter １２", WRITERS["salt:key"]("otter 12"), {}],
    ["a NUL, while a pepper is added", "x\0", hashSync("x", CHEAP), addingPepper],
    ["a NUL on PBKDF2", "x\0\0", WRITERS["PBKDF2 in Django"]("x"), {}],
    ["a repeat on bcrypt", "pw\0pw", WRITERS.bcrypt("pw"), {}],
    ["a slip after bcrypt's 72nd byte", `${long}b`, WRITERS.bcrypt(`${long}a`), {}],
    ["no more than bcrypt's 72 bytes", long, WRITERS.bcrypt(`${long}a`), {}],
    ["a space that WordPress trims", "pw ", WRITERS.WordPress("pw"), {}],
  ])("by %s is valid, and not upgraded", async (_, typed, stored, options) => {
    expect(await logIn(typed, stored, options)).toEqual(KEPT);
    if (!typed.includes("１"))
      expect(await logIn(Buffer.from(typed), stored, options)).toEqual(KEPT);
  });

  test("is upgraded if the new hash is normalised that way too", async () => {
    const options = { ...CHEAP, normalize: "NFKC" };
    const { upgraded } = await logIn("otter １２", WRITERS["salt:key"]("otter 12"), options);
    expect(await verify("otter 12", upgraded, options)).toBe(true);
  });
});

describe("peppers", () => {
  test.each(["bcrypt", "Firebase"])("%s with none logs in while one is changed", async (name) => {
    const options = { pepper: "B", previous: { pepper: "A", firebase: FIREBASE } };
    expect(await logIn("pw", WRITERS[name]("pw"), options)).toEqual(UPGRADED);
  });

  test("each of a list is tried, and the upgrade has the current one", async () => {
    const options = { pepper: "C", previous: { peppers: ["B", Buffer.from("A")] } };
    for (const pepper of "AB") {
      const { upgraded } = await logIn("pw", hashSync("pw", { ...CHEAP, pepper }), options);
      expect(verifySync("pw", upgraded, { pepper: "C" })).toBe(true);
    }
    expect(await logIn("pw", hashSync("pw", CHEAP), options)).toEqual(REFUSED);
  });

  test.each([{ pepper: undefined }, {}])("%o removes none, and warns once", async (unset) => {
    const warnings = watchWarnings();
    const stored = hashSync("pw", { ...CHEAP, pepper: "A" });
    const options = { ...unset, previous: { pepper: "A" } };
    for (let i = 0; i < 2; i++) expect(await logIn("pw", stored, options)).toEqual(KEPT);
    expect(warnings).toEqual([expect.stringMatching(/pepper is undefined/)]);
    const { upgraded } = await logIn("pw", stored, { ...options, pepper: "" });
    expect(verifySync("pw", upgraded)).toBe(true);
  });

  test("one that is unset gives no old hash a new one that it would then refuse", async () => {
    watchWarnings();
    const options = { pepper: undefined, previous: { pepper: "A" } };
    expect(await logIn("pw", WRITERS.bcrypt("pw"), options)).toEqual(KEPT);
  });

  test("hash warns once of one that is undefined, but not of one that is absent or empty", async () => {
    const warnings = watchWarnings();
    for (const options of [{}, { pepper: "" }]) await hash("pw", { ...CHEAP, ...options });
    expect(warnings).toEqual([]);
    for (const call of [hash, hashSync]) await call("pw", { ...CHEAP, pepper: undefined });
    expect(warnings).toEqual([expect.stringMatching(/pepper is undefined/)]);
  });

  test("bytes that bcrypt cannot take are no match", async () => {
    const options = { pepper: Uint8Array.of(0xff, 0xfe) };
    expect(await logIn("wrong", WRITERS.bcrypt("pw"), options)).toEqual(REFUSED);
    expect(await logIn("pw", WRITERS.bcrypt("pw"), options)).toEqual(UPGRADED);
    expect(await logIn([0xff], WRITERS.bcrypt("pw"))).toEqual(REFUSED);
  });

  test.each([
    [{ pepper: "A", peppers: ["B"] }, /not both/],
    [{ peppers: "A" }, /must be an array/],
    [{ peppers: ["A", undefined] }, /peppers\[1\]/],
    [{ argon2: "yes" }, /argon2 must be true or false/],
    [{ verify: true }, /verify must be a function/],
  ])("previous cannot be %o", (previous, message) =>
    expect(logIn("pw", null, { previous })).rejects.toThrow(fault("INVALID_ARGUMENT", message)),
  );
});

test("one options object serves every function but verify, which says what to call", async () => {
  const options = { ...CHEAP, pepper: "B", previous: { pepper: "A" } };
  const stored = await hash("pw", options);
  expect([needsRehash(stored, options), needsRehash(hashSync("pw", options), options)]).toEqual([
    false,
    false,
  ]);
  expect(parse(stored, options).cost).toBe(16);
  const error = fault("INVALID_ARGUMENT", /verifyAndUpgrade/);
  await expect(verify("pw", stored, options)).rejects.toThrow(error);
  expect(() => verifySync("pw", stored, options)).toThrow(error);
});

describe.each([
  ["verify", verify, {}],
  ["verifySync", async (...args) => verifySync(...args), {}],
  ["verifyAndUpgrade", async (...args) => (await verifyAndUpgrade(...args)).valid, {}],
  [
    "verifyAndUpgrade, with earlier peppers",
    async (...args) => (await verifyAndUpgrade(...args)).valid,
    { pepper: "C", previous: { peppers: ["B", "A"] } },
  ],
])("with no hash to check, %s", (_, check, more) => {
  const options = { N: 32, r: 3, p: 2, format: "tarsnap", ...more };
  const NONE = [null, undefined, "", "!", "*", "!abc", "hunter2", "$scrypt$cut"];

  test.each(["wrong", "e\u0301"])("does the work of the wrong password %j", async (typed) => {
    watchWarnings();
    const current = hashSync("right", options);
    const jobs = [];
    alter(ends, "firstBlocks", (firstBlocks) => (job) => {
      if (job.N > 4) jobs.push([job.N, job.r, job.p, job.dkLen, job.password.length]);
      return firstBlocks(job);
    });
    const workFor = async (stored) => [await check(typed, stored, options), jobs.splice(0)];
    const expected = await workFor(current);
    expect(expected[1].length).toBeGreaterThan(0);
    for (const stored of NONE) expect(await workFor(stored)).toEqual(expected);
  });

  test("has no unknown user go to onUnreadable, or fail where a known one does not", async () => {
    const onUnreadable = vi.fn();
    expect(await check("a", null, { ...options, onUnreadable })).toBe(false);
    expect(onUnreadable).not.toHaveBeenCalled();
    const marks = "\u0301\u0323".repeat(600);
    for (const stored of [null, hashSync("a", options)]) {
      await expect(check(marks, stored, options)).rejects.toThrow(/combining marks/);
    }
    expect(await check(marks, "!", options)).toBe(false);
  });

  test("names MySQL's hash, which is no mark", async () => {
    const warnings = watchWarnings();
    expect(await check("a", "*D821809F681A40A6E379B50D0463EFAE20BDD122", options)).toBe(false);
    expect(warnings).toEqual([expect.stringMatching(/MySQL.*previous\.verify/)]);
  });
});

test("an unreadable hash stays false under a limit that the default costs are over", () => {
  expect(["", null].map((stored) => verifySync("a", stored, { maxmem: 1024 }))).toEqual([
    false,
    false,
  ]);
});

test("the drop-in for scrypt-pwd derives nothing for a hash that it cannot read", async () => {
  const derivations = vi.fn();
  alter(ends, "firstBlocks", () => derivations);
  expect([await pwd.verify("a", ""), await pwd.verify("a", null)]).toEqual([false, false]);
  expect(derivations).not.toHaveBeenCalled();
});

describe("previous.verify", () => {
  const hooked = (result, more) => {
    const hook = vi.fn(() => result);
    return [hook, { pepper: "B", ...more, previous: { verify: hook, pepper: "A" } }];
  };

  test.each([
    [true, UPGRADED],
    [Promise.resolve(true), UPGRADED],
    [false, REFUSED],
  ])("decides by %o, on the password as it was given", async (verdict, expected) => {
    for (const stored of [" md5:x ", "$6$x", WRITERS.bcrypt("e\u0301").replace("$04", "$20")]) {
      const [hook, options] = hooked(verdict);
      const result = await logIn("e\u0301", stored, options);
      expect([result, hook.mock.calls]).toEqual([expected, [["e\u0301", stored]]]);
      if (result.valid) expect(verifySync("é", result.upgraded, { pepper: "B" })).toBe(true);
    }
  });

  test("leaves the rest to the built-in readers", async () => {
    const [, options] = hooked(undefined);
    expect(await logIn("pw", WRITERS.bcrypt("pw"), options)).toEqual(UPGRADED);
    await expect(logIn("pw", "$6$x", options)).rejects.toThrow(fault("UNSUPPORTED_HASH"));
  });

  test("is not asked about marks, or hashes that verify reads", async () => {
    const [hook, options] = hooked(true);
    for (const stored of [null, undefined, "", "!x", hashSync("b", { N: 32, format: "s0" })]) {
      expect(await logIn("a", stored, options)).toEqual(REFUSED);
    }
    expect(hook).not.toHaveBeenCalled();
  });

  test.each([
    ["x".repeat(72), WRITERS.bcrypt("a"), KEPT],
    ["x".repeat(72), "$6$x", UPGRADED],
    ["x\0", "$6$x", KEPT],
  ])("proves no more of %j than %s can", async (typed, stored, expected) => {
    expect(await logIn(typed, stored, hooked(true)[1])).toEqual(expected);
  });

  test.each([1, null, "true", {}])("cannot give %o", (verdict) =>
    expect(logIn("a", "x", hooked(verdict)[1])).rejects.toThrow(
      fault("INVALID_ARGUMENT", /true, false or undefined/),
    ),
  );

  test("can fail, be given up on, and call the library, in its own context", async () => {
    const withHook = (hook, signal) => logIn("a", "x", { signal, previous: { verify: hook } });
    await expect(withHook(() => JSON.parse("{"))).rejects.toThrow(SyntaxError);
    const never = () => new Promise(() => {});
    await expect(withHook(never, AbortSignal.timeout(5))).rejects.toThrow(/timeout/);
    const storage = new AsyncLocalStorage();
    const stored = hashSync("a", CHEAP);
    const request = (id) =>
      storage.run(id, withHook, (typed) => storage.getStore() === id && verify(typed, stored));
    expect(await Promise.all([1, 2, 3].map(request))).toEqual(Array(3).fill(UPGRADED));
  });
});

test.each([
  ["bcrypt", WRITERS.bcrypt("pw"), {}],
  ["PBKDF2", WRITERS["ASP.NET"]("pw"), {}],
  ["previous.verify", "x", { verify: async () => true }],
])("a login by %s is admitted or refused whole", async (_, stored, previous) => {
  const { configure, stats } = await freshLibrary();
  configure({ maxQueue: 2 });
  const logins = Array.from({ length: 200 }, () => logIn("pw", stored, { pepper: "B", previous }));
  let settled = 0;
  const results = await Promise.all(
    logins.map((login) =>
      login.then(
        (result) => ++settled && result,
        ({ code }) => (settled ? "refused late" : code),
      ),
    ),
  );
  const admitted = results.indexOf("BUSY");
  expect(admitted).toBeGreaterThan(2);
  expect(results).toEqual(Array(200).fill("BUSY").fill(UPGRADED, 0, admitted));
  expect(stats()).toMatchObject({ waiting: 0, running: 0 });
});
