// Calls that find nothing warm: the first in a process, and those after a quiet spell.
import crypto from "node:crypto";
import { describe, expect, test, vi } from "vitest";
import { hex, reference } from "../support/helpers.js";
import { manualTimers, newLibrary, onHost, watchKernels } from "../support/library.js";
import { watchWorkers } from "../support/workers.js";

const LONE = { N: 2 ** 14, p: 1 };
const LOGIN = { N: 2 ** 13, p: 3 };

function setUp({ cores = 2, onNodeOrBun = true, scrypt = crypto.scrypt } = {}) {
  const timers = manualTimers();
  const pool = watchWorkers({ cores });
  const { slices } = watchKernels();
  const native = vi.fn(scrypt);
  onHost({ onNodeOrBun: () => onNodeOrBun, nodeCrypto: () => ({ ...crypto, scrypt: native }) });
  const library = newLibrary();
  async function derive({ N, r = 8, p }, control) {
    const args = ["a", "b", N, r, p, 32];
    expect(hex(await library.scrypt(...args, control))).toBe(reference(...args));
  }
  const nativeJobs = () => native.mock.calls.filter(([, , , { N }]) => N > 4).length;
  return { ...library, ...timers, pool, slices, derive, nativeJobs };
}

describe("a lone lane", () => {
  test("goes to Node's scrypt until calls keep coming, and again after a quiet spell", async () => {
    const { derive, nativeJobs, pool, advance, configure, engine } = setUp();
    for (let i = 0; i < 4; i++) await derive(LONE);
    expect([nativeJobs(), pool.workers.length]).toEqual([4, 0]);
    for (let i = 0; i < 3; i++) {
      advance(5000);
      await derive(LONE);
    }
    expect([nativeJobs(), pool.batches.length > 0]).toEqual([4, true]);
    advance(6000);
    await derive(LONE);
    expect([nativeJobs(), configure().backend, engine()]).toEqual([5, "wasm", "wasm-simd"]);
  });

  test("that is small stays on the kernel, and does not warm the engine", async () => {
    const { derive, nativeJobs } = setUp();
    for (let i = 0; i < 70; i++) await derive({ N: 1024, p: 1 });
    expect(nativeJobs()).toBe(0);
    await derive(LONE);
    expect(nativeJobs()).toBe(1);
  });

  test("stays on the kernel if its call asks for progress, or has a signal", async () => {
    const { derive, nativeJobs } = setUp();
    const seen = [];
    await derive(LONE, { onProgress: (fraction) => void seen.push(fraction) });
    await derive(LONE, { signal: new AbortController().signal });
    expect([nativeJobs(), seen.length > 4]).toEqual([0, true]);
  });

  test.each([
    ["fails its check", (...args) => args[4](null, new Uint8Array(32))],
    ["throws", () => JSON.parse("{")],
  ])("stays on the kernel if Node's scrypt %s", async (_, scrypt) => {
    const { derive, nativeJobs } = setUp({ scrypt });
    await derive(LONE);
    expect(nativeJobs()).toBe(0);
  });

  test("that OpenSSL refuses runs on the kernel", async () => {
    const { scrypt, syncScrypt, nativeJobs } = setUp();
    const args = ["a", "b", 2 ** 17, 1, 1, 32];
    expect([await scrypt(...args), nativeJobs()]).toEqual([syncScrypt(...args), 1]);
  });

  test("stays on the kernel if the program has given a native scrypt", async () => {
    const given = { ...crypto, scrypt: vi.fn(crypto.scrypt) };
    const { derive, configure, pool } = setUp();
    configure({ native: given });
    await derive(LONE);
    expect([given.scrypt.mock.calls, pool.batches]).toEqual([[], [1]]);
  });

  test("stays on the kernel on a host whose own scrypt may not wipe", async () => {
    const { derive, nativeJobs } = setUp({ onNodeOrBun: false });
    await derive(LONE);
    expect(nativeJobs()).toBe(0);
  });

  test("does not find the engine cold while other calls run, however long ago they came", async () => {
    const { derive, scrypt, nativeJobs, advance, stats } = setUp({ cores: 3 });
    const controller = new AbortController();
    const { signal } = controller;
    const long = [8, 9].map((r) =>
      scrypt("a", "b", 2 ** 14, r, 999, 1, { signal, maxmem: 2 ** 24 + 2 ** 21 }).catch(String),
    );
    await vi.waitUntil(() => stats().running === 2, 60_000);
    advance(6000);
    await derive(LONE);
    controller.abort();
    await Promise.all(long);
    expect(nativeJobs()).toBe(0);
  });

  test("is under the same bound and budget", async () => {
    const { derive, configure, stats } = setUp();
    configure({ maxQueue: 1, memory: 2 ** 24 });
    const calls = [1, 2, 3].map(() => derive(LONE).catch(({ code }) => code));
    await Promise.resolve();
    expect(stats()).toMatchObject({ running: 1, waiting: 1, bytes: 2 ** 24 });
    expect(await Promise.all(calls)).toEqual([undefined, undefined, "BUSY"]);
  });
});

test("a process's first job keeps off the calling thread", async () => {
  const { derive, pool, slices } = setUp();
  await derive(LOGIN);
  expect([pool.workers.length, slices]).toEqual([2, []]);
});

describe("an idle pool", () => {
  test("keeps three empty workers at most, which serve the next login", async () => {
    const { derive, pool, advance, stats } = setUp({ cores: 6, onNodeOrBun: false });
    await derive({ ...LOGIN, p: 6 });
    advance(3_600_000);
    expect([pool.alive().length, pool.held(), stats().bytes]).toEqual([3, 0, 0]);
    await derive(LOGIN);
    expect(pool.workers).toHaveLength(9);
  });

  test.each([{ idleTimeout: 0 }, { workers: 0 }])("keeps none under %o", async (settings) => {
    const { derive, pool, advance, configure } = setUp({ onNodeOrBun: false });
    await derive(LOGIN);
    advance(6000);
    configure(settings);
    await Promise.resolve();
    expect(pool.alive()).toEqual([]);
    await derive(LOGIN);
    advance(6000);
    expect(pool.alive()).toEqual([]);
  });

  test("does not start workers without end where those on standby die", async () => {
    const { derive, pool, advance } = setUp({ onNodeOrBun: false });
    await derive(LOGIN);
    advance(6000);
    await Promise.all(pool.alive().map((worker) => worker.terminate()));
    advance(60_000);
    expect(pool.workers).toHaveLength(4);
    await derive(LOGIN);
  });
});
