// uniscrypt/noble, against @noble/hashes itself.
import * as noble from "@noble/hashes/scrypt.js";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as ours from "../../src/compat/noble.ts";
import { fault, hex, reference } from "../support/helpers.js";
import { BACKENDS, freshLibrary, watchKernels, watchWarnings } from "../support/library.js";

const COST = { N: 2 ** 13, r: 8, p: 1 };
const KEY = reference("a", "b", 2 ** 13, 8, 1, 32);

describe.each(["scrypt", "scryptAsync"])("%s", (name) => {
  const call = async (library, ...args) => hex(await library[name](...args));

  test("gives the same keys, and fails for the same options", async () => {
    const mostly = (good, ...bad) =>
      fc.oneof({ arbitrary: good, weight: 15 }, fc.constantFrom(...bad));
    const count = (max) => mostly(fc.integer({ min: 1, max }), 0, -1, 1.5, "2");
    const input = mostly(fc.oneof(fc.string({ unit: "binary" }), fc.uint8Array()), null, 5);
    const options = fc.record(
      {
        N: mostly(fc.constantFrom(2, 16, 128), 1, 3, "16", undefined),
        r: count(5),
        p: count(5),
        dkLen: count(70),
        asyncTick: fc.integer({ min: 5, max: 20 }),
        maxmem: mostly(fc.constant(2 ** 40), 100, -1),
        onProgress: mostly(fc.constant(undefined), 5),
        unknown: fc.nat(),
      },
      { requiredKeys: ["N", "r", "p"] },
    );
    await fc.assert(
      fc.asyncProperty(input, input, options, async (...args) => {
        const outcome = (library) => call(library, ...args).catch(() => "fails");
        expect(await outcome(ours)).toBe(await outcome(noble));
      }),
      { seed: 3, numRuns: 300 },
    );
  });

  test("takes a maxmem that any version of noble takes", async () => {
    const options = { ...COST, maxmem: 1024 * (2 ** 13 + 1) };
    expect(await call(ours, "a", "b", options)).toBe(KEY);
    await expect(call(ours, "a", "b", { ...options, maxmem: options.maxmem - 1 })).rejects.toThrow(
      fault("LIMIT_EXCEEDED", /maxmem/),
    );
  });

  test.each(BACKENDS)("reports up to 1 on %s, and ignores what that returns", async (backend) => {
    await freshLibrary(backend);
    const seen = [];
    const onProgress = (fraction) => seen.push(fraction) > 0;
    expect(await call(ours, "a", "b", { ...COST, onProgress })).toBe(KEY);
    expect(seen).toEqual([...new Set(seen)].sort((a, b) => a - b));
    expect(seen[0]).toBeGreaterThan(0);
    expect([seen.at(-1), seen.length > 3]).toEqual([1, ["wasm", "js"].includes(backend)]);
  });

  test("lets a callback call the library, or throw, and wipes the table", async () => {
    const { allZero } = watchKernels();
    (await freshLibrary()).configure({ workers: 0 });
    const reenter = () => void ours.scrypt("c", "d", { N: 16, r: 1, p: 1 });
    expect(await call(ours, "a", "b", { ...COST, onProgress: reenter })).toBe(KEY);
    const onProgress = (fraction) => fraction > 0.5 && JSON.parse("{");
    await expect(call(ours, "a", "b", { ...COST, onProgress })).rejects.toThrow(SyntaxError);
    await expect.poll(allZero).toBe(true);
  });
});

test("warns of an option in the wrong case, which leaves the default", () => {
  const warnings = watchWarnings();
  expect(ours.scrypt("a", "b", { N: 2, r: 1, p: 1, dklen: 64 })).toHaveLength(32);
  expect(warnings).toEqual([expect.stringMatching(/"dklen" is ignored.*"dkLen"/)]);
});

test("is silent about the wrong case when the real option is given too", () => {
  const warnings = watchWarnings();
  expect(ours.scrypt("a", "b", { N: 2, n: 2, r: 1, p: 1, dklen: 64, dkLen: 64 })).toHaveLength(64);
  expect(warnings).toEqual([]);
});
