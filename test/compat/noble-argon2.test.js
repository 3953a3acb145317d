// uniscrypt/noble/argon2, against @noble/hashes itself.
import * as nobleEntry from "@noble/hashes/argon2.js";
import fc from "fast-check";
import { beforeEach, describe, expect, test } from "vitest";
import * as backends from "../../src/argon2/backends.ts";
import * as ourEntry from "../../src/compat/noble-argon2.ts";
import { forNoble, RFC_9106, settings } from "../support/argon2-settings.js";
import { runs, timeout } from "../support/fuzz.js";
import { fault, hex } from "../support/helpers.js";
import { alter, newLibrary, watchWarnings } from "../support/library.js";

const [noble, ours] = [{ ...nobleEntry }, { ...ourEntry }];
const SALT = "a caller's salt";
const TINY = { m: 23, t: 1, p: 2 };
const LONG = { m: 2 ** 13, t: 8, p: 1 };

beforeEach(() => void newLibrary());

test("it has noble's names", () => {
  expect(Object.keys(ours).sort()).toEqual(Object.keys(noble).sort());
});

describe.each(Object.keys(noble))("%s", (name) => {
  const call = async (library, ...args) => hex(await library[name](...args));

  test("gives the key of RFC 9106, as noble's type of result", async () => {
    const result = ours[name](...forNoble(RFC_9106.input));
    expect(result.constructor).toBe(name.endsWith("Async") ? Promise : Uint8Array);
    expect(hex(await result)).toBe(RFC_9106.keys[name.replace("Async", "")]);
  });

  test("gives the same keys", { timeout }, () =>
    fc.assert(
      fc.asyncProperty(settings.map(forNoble), async (args) => {
        expect(await call(ours, ...args)).toBe(await call(noble, ...args));
      }),
      runs(30),
    ),
  );

  test("takes and refuses the same odd arguments", async () => {
    const odd = [undefined, null, 0, -1, 1.5, 3, "2", "", Number.NaN, {}];
    const names = ["t", "p", "version", "dkLen", "key", "personalization", "maxmem"];
    const cases = [
      ...names.flatMap((option) =>
        odd.map((value) => ["a", SALT, { ...TINY, m: 24, [option]: value }]),
      ),
      ...odd.slice(1).map((m) => ["a", SALT, { ...TINY, m }]),
      ...odd.flatMap((value) => [
        [value, SALT, TINY],
        ["a", value, TINY],
      ]),
      ...[null, 5, "m", []].map((opts) => ["a", SALT, opts]),
      // Of 23 KiB, two lanes use 16.
      ...[16383, 16384].map((maxmem) => ["a", SALT, { ...TINY, maxmem }]),
      ["a", SALT, { ...TINY, onProgress: 5 }],
      ["a", SALT, { ...TINY, asyncTick: 1, unknown: 1 }],
    ];
    for (const args of cases) {
      const outcome = (library) => call(library, ...args).catch(() => "fails");
      expect(await outcome(ours), JSON.stringify(args)).toBe(await outcome(noble));
    }
  });

  test("has noble's default costs and limit, and no limit on work", async () => {
    const jobs = [];
    const record = (_caller, job) => jobs.push(job) && new Uint8Array(32);
    alter(
      backends,
      "derive",
      () =>
        async (...args) =>
          record(...args),
    );
    alter(backends, "deriveSync", () => record);
    await call(ours, "a", SALT);
    expect(jobs).toMatchObject([{ m: 2 ** 20, t: 3, p: 1, version: 19, keyLength: 32 }]);
    const over = { m: 2 ** 20 + 4, t: 35 };
    await expect(call(noble, "a", SALT, over)).rejects.toThrow(/maxmem/);
    await expect(call(ours, "a", SALT, over)).rejects.toThrow(fault("LIMIT_EXCEEDED", /maxmem/));
    // noble 1.5 takes this limit.
    await call(ours, "a", SALT, { ...over, maxmem: 2 ** 32 });
    for (const [opts, message] of [
      [{ m: 2 ** 22, maxmem: 2 ** 32 }, /under 4 GiB/],
      [{ m: 2 ** 20, t: 2 ** 12 }, /m\*t under 2\^32/],
      [{ ...TINY, dkLen: 2 ** 20 + 1 }, /dkLen/],
    ]) {
      await expect(call(ours, "a", SALT, opts)).rejects.toThrow(fault("LIMIT_EXCEEDED", message));
    }
  });

  test("reports from above 0 up to 1, and ignores what that returns", async () => {
    const seen = [];
    await call(ours, "a", SALT, { ...LONG, onProgress: (fraction) => seen.push(fraction) > 0 });
    expect([seen[0] > 0, seen.length > 4, seen.at(-1)]).toEqual([true, true, 1]);
    expect(seen).toEqual([...new Set(seen)].sort((a, b) => a - b));
  });

  test("fails with the error that onProgress throws", async () => {
    const error = new Error("stop");
    const onProgress = () => {
      throw error;
    };
    await expect(call(ours, "a", SALT, { ...LONG, onProgress })).rejects.toBe(error);
  });

  test("warns of a slip of case", async () => {
    const warnings = watchWarnings();
    await call(ours, "a", SALT, { ...TINY, dklen: 64 });
    expect(warnings).toEqual([expect.stringMatching(/"dklen".*"dkLen"/)]);
  });
});
