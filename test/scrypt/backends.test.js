// The choice of backend, and the self-check that guards it.
import crypto from "node:crypto";
import scryptJs from "scrypt-js";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { checkedLibrary } from "../support/checked.js";
import { fault, hex, reference } from "../support/helpers.js";
import {
  alwaysWidest,
  BACKENDS,
  freshLibrary,
  newLibrary,
  watchKernels,
} from "../support/library.js";
import { watchWorkers } from "../support/workers.js";

const ARGS = ["a", "b", 64, 3, 4, 32];
const KEY = reference(...ARGS);

async function expectRight({ scrypt, syncScrypt }) {
  expect([syncScrypt(...ARGS), await scrypt(...ARGS)].map(hex)).toEqual([KEY, KEY]);
}

/** Flips one bit of the last lane's result, in the slices that `test` picks. */
const spoil = (test) =>
  watchKernels((slice) => {
    if (test(slice)) new Uint8Array(slice.memory.buffer)[slice.result] ^= 1;
  });

test.each(BACKENDS)("engine() keeps its two values on %s", async (backend) => {
  const { engine } = await freshLibrary(backend);
  expect(engine()).toBe(backend === "wasm" ? "wasm-simd" : "scrypt-js");
});

describe("a broken kernel", () => {
  test.each(["scalar", "vector", "twoLanes", "threeLanes", "fourLanes"])(
    "loses the form %s, and keeps the others",
    async (broken) => {
      alwaysWidest();
      const { slices } = spoil(({ form }) => form === broken);
      const library = await freshLibrary();
      for (const p of [1, 2, 3, 4]) {
        expect(hex(library.syncScrypt(...ARGS.with(4, p)))).toBe(reference(...ARGS.with(4, p)));
      }
      expect(slices.map(({ form }) => form)).not.toContain(broken);
    },
  );

  test("has that form kept from workers too", async () => {
    alwaysWidest();
    spoil(({ form }) => form === "fourLanes");
    const script = (source) => `{
      const { Instance } = WebAssembly;
      WebAssembly.Instance = function (...args) {
        return { exports: { ...new Instance(...args).exports, fourLanes() {} } };
      };
    } ${source}`;
    const pool = watchWorkers({ cores: 1, script });
    await (await checkedLibrary()).derive({ p: 4 });
    expect(pool.batches).toEqual([4]);
  });

  test("is passed over for native, then the other kernel, then scrypt-js", async () => {
    for (const [backend, isBroken] of [
      ["js", ({ wasm }) => wasm],
      ["scrypt-js", () => true],
    ]) {
      vi.restoreAllMocks();
      const { slices } = spoil(isBroken);
      const library = newLibrary();
      expect(library.configure().backend).toBe("native");
      const wrong = { ...crypto, scryptSync: (_password, _salt, length) => Buffer.alloc(length) };
      expect(library.configure({ native: wrong }).backend).toBe(backend);
      await expectRight(library);
      expect(slices.length > 0).toBe(backend === "js");
    }
  });
});

describe("native", () => {
  const spied = (changes) => ({
    scrypt: vi.fn(crypto.scrypt),
    scryptSync: vi.fn(crypto.scryptSync),
    ...changes,
  });

  test("is what configure was given, until it is taken away", async () => {
    const library = await freshLibrary("js");
    const native = spied();
    expect(library.configure({ native }).backend).toBe("native");
    await expectRight(library);
    for (const given of Object.values(native)) expect(given.mock.lastCall[3].N).toBe(64);
    expect(library.syncScrypt(...ARGS).constructor).toBe(Uint8Array);

    library.configure({ native: undefined });
    native.scrypt.mockClear();
    await expectRight(library);
    expect(native.scrypt).not.toHaveBeenCalled();
  });

  test("is not used where WebAssembly works", async () => {
    const library = await freshLibrary();
    const native = spied();
    expect(library.configure({ native }).backend).toBe("wasm");
    await expectRight(library);
    expect(native.scryptSync).not.toHaveBeenCalled();
  });

  test("may itself call the library", async () => {
    const library = await freshLibrary("js");
    const native = await import("../../src/compat/node.ts");
    expect(library.configure({ native }).backend).toBe("native");
    await expectRight(library);
  });

  test("passes on a job that OpenSSL refuses", async () => {
    const { scrypt, syncScrypt } = await freshLibrary("native");
    const args = [[1], [2], 2 ** 16, 1, 2, 32];
    const key = scryptJs.syncScrypt(...args);
    expect([syncScrypt(...args), await scrypt(...args)]).toEqual([key, key]);
  });

  test.each([
    ["is wrong", (_password, _salt, length, _options, done) => done(null, Buffer.alloc(length))],
    ["ignores p", (...args) => crypto.scrypt(...args.with(3, { ...args[3], p: 1 }))],
    ["gives no key", (...args) => args[4](null)],
    ["fails", (...args) => args[4](new Error("no"))],
    ["throws", () => JSON.parse("{")],
  ])("whose async function %s gives no wrong key", async (_, scrypt) => {
    const library = await freshLibrary("js");
    library.configure({ native: spied({ scrypt }) });
    await expectRight(library);
  });

  test("keeps to the budget, can be aborted, and has its input and output wiped", async () => {
    watchWorkers({ cores: 8 });
    const { derive, configure } = await checkedLibrary("js");
    const seen = [];
    let running = 0;
    let peak = 0;
    const scrypt = (password, salt, length, options, done) => {
      if (options.N > 4) peak = Math.max(peak, ++running);
      crypto.scrypt(password, salt, length, options, (error, key) => {
        if (options.N > 4) seen.push(password, key) && running--;
        done(error, key);
      });
    };
    configure({ native: spied({ scrypt }), memory: 16 * 2 ** 20 });
    await derive();
    const controller = new AbortController();
    const aborted = derive({ signal: controller.signal });
    const others = Array.from({ length: 5 }, () => derive());
    await expect.poll(() => running, { interval: 1 }).toBeGreaterThan(0);
    controller.abort("stop");
    await Promise.allSettled([aborted]);
    await Promise.all(others);
    expect(peak).toBe(2);
    await expect.poll(() => seen.filter((bytes) => bytes.some(Boolean))).toEqual([]);
  });
});

test("an error in scrypt-js keeps its cause", async () => {
  const { scrypt, syncScrypt } = await freshLibrary("scrypt-js");
  const error = new TypeError("something else");
  const spy = vi.spyOn(scryptJs, "syncScrypt").mockImplementation(() => {
    throw error;
  });
  onTestFinished(() => spy.mockRestore());
  expect(() => syncScrypt(...ARGS)).toThrow(error);
  await expect(scrypt(...ARGS)).rejects.toBe(error);
});

test.each([
  [{ workers: -1 }, /^workers/],
  [{ workers: 1.5 }, /^workers/],
  [{ memory: 0, workers: 1 }, /^memory/],
  [{ memory: "1" }, /^memory/],
  [{ maxQueue: -1 }, /^maxQueue/],
  [{ maxQueue: 0.5, workers: 1 }, /^maxQueue/],
  [{ idleTimeout: Number.NaN }, /^idleTimeout/],
  [{ idleTimeout: "1000" }, /^idleTimeout/],
  [{ native: null }, /^native/],
  [{ native: { scrypt() {} } }, /^native/],
  [{ worker: 1 }, /"worker"/],
])("configure refuses %o, and changes nothing", async (changes, message) => {
  const { configure } = await freshLibrary();
  const before = configure({ workers: 7 });
  expect(() => configure(changes)).toThrow(fault("INVALID_ARGUMENT", message));
  expect(configure()).toEqual(before);
});
