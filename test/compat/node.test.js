// uniscrypt/node, against node:crypto itself.
import crypto from "node:crypto";
import { promisify } from "node:util";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import * as ours from "../../src/compat/node.ts";
import { scrypt, syncScrypt } from "../../src/index.ts";
import { fault, hex, reference } from "../support/helpers.js";
import { alwaysWidest, freshLibrary, watchKernels, watchWarnings } from "../support/library.js";

afterEach(() => vi.unstubAllGlobals());

/** What each form of a call gives: a Buffer's hex, or "throws" if it throws at once. */
async function outcomes(library, args) {
  const show = (key) => Buffer.isBuffer(key) && key.toString("hex");
  const orThrows = (call) => {
    try {
      return call();
    } catch {
      return "throws";
    }
  };
  const viaCallback = new Promise((resolve) => {
    const callback = (error, key) => resolve(error ? "fails later" : show(key));
    if (orThrows(() => library.scrypt(...args, callback))) resolve("throws");
  });
  return [orThrows(() => show(library.scryptSync(...args))), await viaCallback];
}

async function expectSame(...args) {
  expect(await outcomes(ours, args)).toEqual(await outcomes(crypto, args));
}

const bytes = fc.uint8Array({ minLength: 24, maxLength: 24 }).map(({ buffer }) => buffer);
const input = fc.oneof(
  fc.string({ unit: "binary" }),
  fc.constantFrom("\ud800", runInNewContext("new ArrayBuffer(3)"), new SharedArrayBuffer(2)),
  bytes,
  bytes.map((buffer) => Buffer.from(buffer, 3, 7)),
  bytes.map((buffer) => new DataView(buffer, 5, 9)),
  fc
    .tuple(bytes, fc.constantFrom(Int8Array, Uint16Array, Int32Array, Float64Array, BigInt64Array))
    .map(([buffer, Typed]) => new Typed(buffer, 8, 2)),
);
const mostly = (good, ...bad) => fc.oneof({ arbitrary: good, weight: 12 }, fc.constantFrom(...bad));

test("gives the same keys, and throws for the same arguments", async () => {
  const spelt = (short, long, value) =>
    fc
      .tuple(mostly(fc.constantFrom([short], [long]), [short, long]), value)
      .map(([names, given]) => Object.fromEntries(names.map((name) => [name, given])));
  const factor = mostly(fc.nat(5), undefined, null, -1, 1.5, "2");
  const options = fc
    .tuple(
      spelt("N", "cost", mostly(fc.constantFrom(2, 16, 128), 1, 3, -2, "16", Number.NaN)),
      spelt("r", "blockSize", factor),
      spelt("p", "parallelization", factor),
      fc.record({
        maxmem: mostly(fc.constantFrom(undefined, 0, 2 ** 40), 9000, -1, 0.5, Infinity),
      }),
    )
    .map((parts) => Object.assign({}, ...parts));
  const anyInput = mostly(input, null, 5, [1, 2], {});
  const keylen = mostly(fc.nat(70), 0, -1, 1.5, "8", undefined);
  await fc.assert(fc.asyncProperty(anyInput, anyInput, keylen, options, expectSame), {
    seed: 12,
    numRuns: 600,
  });
});

test.each([
  [[]],
  [[undefined]],
  [[null]],
  [[{ N: 0, r: 0, p: 0, maxmem: 0 }]],
  [[{ N: 2 ** 15 }]],
  [[{ N: 64, p: 5, maxmem: 1024 * 71 }]],
  [[{ N: 64, p: 5, maxmem: 1024 * 71 - 1 }]],
])("has Node's defaults and its limit: %j", (rest) => expectSame("a", "b", 16, ...rest));

test("works with promisify, copies its input at once, and calls back later", async () => {
  const password = Buffer.from("a");
  const pending = promisify(ours.scrypt)(password, "b", 8, { N: 16 });
  password.fill(0);
  expect(hex(await pending)).toBe(reference("a", "b", 16, 8, 1, 8));

  const callback = vi.fn();
  ours.scrypt("a", "b", 0, callback);
  expect(callback).not.toHaveBeenCalled();
  await expect.poll(() => callback.mock.calls).toEqual([[null, Buffer.alloc(0)]]);
});

test("passes a failure of the work to the callback", async () => {
  await expect(
    promisify(ours.scrypt)("a", "b", 8, { N: 2 ** 23, maxmem: 2 ** 40 }),
  ).rejects.toThrow(fault("OUT_OF_MEMORY"));
});

test("names a missing callback", () => {
  expect(() => ours.scrypt("a", "b", 8, {})).toThrow(fault("INVALID_ARGUMENT", /^callback/));
});

test("ignores other options as Node does, and warns once of one in the wrong case", async () => {
  const warnings = watchWarnings();
  await expectSame("a", "b", 8, { N: 16, keylen: 8 });
  expect(warnings).toEqual([]);
  await expectSame("a", "b", 8, { n: 16, r: 1 });
  expect(warnings).toEqual([expect.stringMatching(/"n" is ignored.*"N"/)]);
});

test("gives a Uint8Array where there is no Buffer", () => {
  vi.stubGlobal("Buffer", undefined);
  const key = ours.scryptSync("a", "b", 8, { N: 16 });
  vi.unstubAllGlobals();
  expect(key.constructor).toBe(Uint8Array);
});

test("maxmem does not narrow a batch", async () => {
  alwaysWidest();
  const { slices } = watchKernels();
  await freshLibrary();
  const { scryptSync } = await import("../../src/compat/node.ts");
  scryptSync("a", "b", 8, { N: 64, p: 4, maxmem: 1024 * 70 });
  expect(slices.map(({ lanes }) => lanes)).toEqual([4]);
});

test("the main entry points a call in Node's shape here", async () => {
  const error = fault("INVALID_ARGUMENT", /uniscrypt\/node/);
  expect(() => syncScrypt("a", "b", 32)).toThrow(error);
  expect(() => syncScrypt("a", "b", 20, { N: 16 })).toThrow(error);
  await expect(scrypt("a", "b", 32, () => {})).rejects.toThrow(error);
  await expect(scrypt("a", "b", 32, {}, () => {})).rejects.toThrow(error);
});
