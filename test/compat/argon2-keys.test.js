// The keys of uniscrypt/argon2, and the progress and signals of its other functions.
import { getEventListeners } from "node:events";
import * as noble from "@noble/hashes/argon2.js";
import fc from "fast-check";
import { beforeEach, describe, expect, test } from "vitest";
import argon2 from "../../src/compat/argon2/index.ts";
import * as globals from "../../src/host/globals.ts";
import { forDeriveKey, forNoble, RFC_9106, settings, TYPES } from "../support/argon2-settings.js";
import { runs, timeout } from "../support/fuzz.js";
import { fault, hex } from "../support/helpers.js";
import { alter, newLibrary, watchKernels, watchWarnings } from "../support/library.js";

const NOBLE = { ...noble };
const SALT = Buffer.from("a caller's salt");
const TINY = { memoryCost: 16, timeCost: 1, parallelism: 2, hashLength: 32 };
const LONG = { memoryCost: 2 ** 13, timeCost: 8, parallelism: 1, hashLength: 32 };

beforeEach(() => void newLibrary());

describe.each(["deriveKey", "deriveKeySync"])("%s", (name) => {
  const call = async (...args) => hex(await argon2[name](...args));
  const withOptions = (options) => call("a", SALT, { ...TINY, ...options });

  test.each(TYPES)("gives the key of RFC 9106 for %s", async (type) => {
    expect(await call(...forDeriveKey({ ...RFC_9106.input, type }))).toBe(RFC_9106.keys[type]);
  });

  test("gives noble's keys", { timeout }, () =>
    fc.assert(
      fc.asyncProperty(settings, async (given) => {
        expect(await call(...forDeriveKey(given))).toBe(hex(NOBLE[given.type](...forNoble(given))));
      }),
      runs(80),
    ),
  );

  test("is Argon2id of version 19 unless told, and fills a buffer of its own", async () => {
    const key = await argon2[name](new ArrayBuffer(3), Uint8Array.from(SALT).buffer, TINY);
    const expected = noble.argon2id(new Uint8Array(3), SALT, { m: 16, t: 1, p: 2, version: 19 });
    expect([key, new Uint8Array(key.buffer)]).toStrictEqual([expected, expected]);
  });

  test.each(Object.keys(TINY))("requires %s", async (option) => {
    const { [option]: value, ...rest } = TINY;
    const others = [undefined, null, `${value}`].map((bad) => ({ ...rest, [option]: bad }));
    for (const options of [rest, undefined, null, ...others]) {
      await expect(call("a", SALT, options)).rejects.toThrow(
        fault("INVALID_ARGUMENT", new RegExp(option)),
      );
    }
  });

  test.each([
    [{ m: 16 }, /"m": use memoryCost, which is in KiB$/],
    [{ iterations: 1 }, /"iterations": use timeCost$/],
    [{ outputLen: 32 }, /"outputLen": use hashLength$/],
    [{ algorithm: 0 }, /"algorithm": use type$/],
    [{ salt: SALT }, /unknown option "salt"/],
    [{ timecost: 1 }, /unknown option "timecost"/],
    [{ type: undefined }, /type has no value/],
    [{ version: null }, /version has no value/],
    [{ secret: undefined }, /secret has no value/],
    [{ associatedData: null }, /associatedData has no value/],
    [{ type: "argon2d" }, /type must be/],
    [{ type: 3 }, /type must be/],
    [{ version: 1 }, /version must be 16 or 19/],
    [{ secret: "00ff" }, /secret must be a Buffer/],
    [{ associatedData: "00ff" }, /associatedData must be a Buffer/],
    [{ hashLength: 3 }, /hashLength must be an integer from 4/],
    [{ memoryCost: 15 }, /memoryCost.* from 16/],
    [{ maxmem: "1" }, /maxmem must be a positive number/],
  ])("refuses %o", (options, message) =>
    expect(withOptions(options)).rejects.toThrow(fault("INVALID_ARGUMENT", message)),
  );

  test.each([undefined, null, "", "7 bytes"])("refuses the salt %o", (salt) =>
    expect(call("a", salt, TINY)).rejects.toThrow(fault("INVALID_ARGUMENT", /salt must/)),
  );

  test("refuses a key of over 1 MiB", () =>
    expect(withOptions({ hashLength: 2 ** 20 + 1 })).rejects.toThrow(
      fault("LIMIT_EXCEEDED", /hashLength/),
    ));

  test("keeps the limits that it is given", async () => {
    await withOptions({ maxmem: 16384, maxwork: 16 });
    for (const [limit, value] of [
      ["maxmem", 16383],
      ["maxwork", 15],
    ]) {
      await expect(withOptions({ [limit]: value })).rejects.toThrow(
        fault("LIMIT_EXCEEDED", new RegExp(limit)),
      );
    }
  });
});

test.each(["signal", "onProgress"])("deriveKeySync refuses %s", (option) => {
  expect(() => argon2.deriveKeySync("a", SALT, { ...TINY, [option]: () => {} })).toThrow(
    fault("INVALID_ARGUMENT", new RegExp(`unknown option "${option}"`)),
  );
});

describe("the default limits of a key", () => {
  /** The first report comes after the checks and before the work, and cancels. */
  const outcome = (costs) =>
    argon2
      .deriveKey("a", SALT, { ...TINY, ...costs, onProgress: () => true })
      .catch(({ code }) => (code === "CANCELLED" ? "admitted" : code));

  test("admit the RFC's first choice, and the costs of real KeePass files", async () => {
    expect(await outcome({ memoryCost: 2 ** 21, parallelism: 4 })).toBe("admitted");
    expect(await outcome({ memoryCost: 750 * 1024, timeCost: 35 })).toBe("admitted");
    expect(await outcome({ memoryCost: 64 * 1024, timeCost: 70 })).toBe("admitted");
    expect(await outcome({ memoryCost: 2 ** 21 + 1 })).toBe("LIMIT_EXCEEDED");
  });

  test("are lower on Cloudflare", async () => {
    alter(globals, "onEdge", () => () => true);
    expect(await outcome({ memoryCost: 96 * 1024 })).toBe("admitted");
    expect(await outcome({ memoryCost: 96 * 1024 + 1 })).toBe("LIMIT_EXCEEDED");
  });
});

const STORED = `$argon2id$v=19$m=8192,t=8,p=1$${"A".repeat(22)}$${"A".repeat(43)}`;

const ASYNC = {
  deriveKey: (control) => argon2.deriveKey("a", SALT, { ...LONG, ...control }),
  hash: (control, signal) => argon2.hash("a", { ...LONG, ...control }, signal),
  hashRaw: (control, signal) => argon2.hashRaw("a", { ...LONG, salt: SALT, ...control }, signal),
  verify: (control, signal) => argon2.verify(STORED, "a", control, signal),
};

describe.each(Object.keys(ASYNC))("the progress of %s", (name) => {
  test.each([0, 1])("rises from 0 to 1 with %i workers, and no warning", async (workers) => {
    argon2.configure({ workers });
    const [warnings, seen] = [watchWarnings(), []];
    await ASYNC[name]({ onProgress: (fraction) => void seen.push(fraction) });
    expect([seen[0], seen.at(-1), warnings]).toEqual([0, 1, []]);
    expect(seen).toEqual([...new Set(seen)].sort((a, b) => a - b));
    expect(seen.length).toBeGreaterThan(4);
  });

  test("cancels the call by returning true", () =>
    expect(ASYNC[name]({ onProgress: (fraction) => fraction > 0 })).rejects.toThrow(
      fault("CANCELLED"),
    ));
});

test("the slices that start a process's first call leave its progress whole", async () => {
  newLibrary({}, { isFirst: true });
  const seen = [];
  await ASYNC.deriveKey({ onProgress: (fraction) => void seen.push(fraction) });
  expect(seen.filter((fraction) => fraction > 0 && fraction < 0.9).length).toBeGreaterThan(2);
});

describe.each(["hash", "hashRaw", "verify"])("%s with two signals", (name) => {
  test.each([0, 1])("is aborted by signal %i, and lets go of both", async (which) => {
    argon2.configure({ workers: 0 });
    const controllers = [new AbortController(), new AbortController()];
    const signals = controllers.map(({ signal }) => signal);
    const listeners = () => signals.map((signal) => getEventListeners(signal, "abort").length);
    const { slices } = watchKernels(() => {
      if (slices.length === 2) queueMicrotask(() => controllers[which].abort("stop"));
    });
    const result = ASYNC[name]({ signal: signals[0] }, signals[1]);
    expect(listeners()).toEqual([1, 1]);
    await expect(result).rejects.toBe("stop");
    expect(slices.length).toBeLessThanOrEqual(3);
    expect(listeners()).toEqual([0, 0]);
  });

  test("still heeds onProgress", () => {
    const [first, second] = [new AbortController(), new AbortController()];
    const result = ASYNC[name]({ signal: first.signal, onProgress: () => true }, second.signal);
    return expect(result).rejects.toThrow(fault("CANCELLED"));
  });

  test("refuses either if it is no signal", async () => {
    const controller = new AbortController();
    const refused = fault("INVALID_ARGUMENT", /signal must be an AbortSignal/);
    await expect(ASYNC[name]({ signal: controller }, controller.signal)).rejects.toThrow(refused);
    await expect(ASYNC[name]({ signal: controller.signal }, controller)).rejects.toThrow(refused);
  });
});

test.each([
  ["hashSync", (options) => argon2.hashSync("a", options)],
  ["verifySync", (options) => argon2.verifySync(argon2.hashSync("a", TINY), "a", options)],
])("%s warns that it ignores a signal", (_, call) => {
  const warnings = watchWarnings();
  expect(call({ ...TINY, signal: AbortSignal.abort() })).toBeTruthy();
  expect(warnings).toEqual([expect.stringMatching(/ignore the option "signal"/)]);
});

test.each([
  ["hashRaw", {}],
  ["hashRawSync", {}],
  ["hash", { raw: true }],
  ["hashSync", { raw: true }],
])("%s with %o warns once of a key with no salt", async (name, options) => {
  const warnings = watchWarnings();
  await argon2.hash("a", TINY);
  await argon2[name]("a", { ...TINY, ...options, salt: SALT });
  expect(warnings).toEqual([]);
  for (const salt of [undefined, null]) {
    expect(await argon2[name]("a", { ...TINY, ...options, salt })).toHaveLength(32);
  }
  expect(warnings).toEqual([expect.stringMatching(/no salt.*deriveKey/)]);
});

describe("a slip from another function's arguments", () => {
  test.each([
    [["a", SALT, TINY, AbortSignal.abort()], /three arguments/],
    [["a", { ...TINY, salt: SALT }], /three arguments/],
    [["a", SALT, { ...TINY, memoryCost: "16" }], /memoryCost must be a number, and not a string/],
  ])("is named (%#)", async (args, message) => {
    const named = fault("INVALID_ARGUMENT", message);
    await expect(argon2.deriveKey(...args)).rejects.toThrow(named);
    expect(() => argon2.deriveKeySync(...args)).toThrow(named);
  });

  test("verify warns of associated data that the hash does not hold", async () => {
    const warnings = watchWarnings();
    const options = { ...TINY, associatedData: Buffer.of(5) };
    const stored = await argon2.hash("a", options);
    expect([await argon2.verify(stored, "a", options), warnings]).toEqual([true, []]);
    expect(await argon2.verify(stored.replace(",data=BQ", ""), "a", options)).toBe(false);
    expect(warnings).toEqual([expect.stringMatching(/ignores associatedData/)]);
  });
});
