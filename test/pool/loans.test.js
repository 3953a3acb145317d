// Idle workers help with the lanes of one Argon2 call. These are real workers and real kernels.
import native from "argon2";
import { expect, test, vi } from "vitest";
import argon2 from "../../src/compat/argon2/index.ts";
import bcrypt from "../../src/compat/bcrypt/index.ts";
import { reference } from "../support/helpers.js";
import { manualTimers, newLibrary } from "../support/library.js";
import { watchWorkers } from "../support/workers.js";

const MIB = 2 ** 20;
const COSTS = { memoryCost: 32768, timeCost: 3, parallelism: 4, salt: Buffer.alloc(16, 7) };

/** Runs in each worker first. It counts the pieces that it is given, and may exit in the middle of one. */
const counting = (exits) => `{
  const { Instance } = WebAssembly;
  const port = require("node:worker_threads").parentPort;
  WebAssembly.Instance = function (...args) {
    const wrap = ([name, mix]) => [name, (...given) => {
      mix(...given);
      if (!given[7]) return;
      port.postMessage({ kind: "progress", outputs: [], isPiece: true });
      if (${exits}) process.exit();
    }];
    return { exports: Object.fromEntries(Object.entries(new Instance(...args).exports).map(wrap)) };
  };
}`;

function setUp({ cores = 2, exits = false, host } = {}) {
  const pool = watchWorkers({ cores, script: (source) => counting(exits) + source });
  const library = newLibrary(host);
  const seen = { pieces: 0 };
  const heard = new Set();
  async function derive(costs = COSTS, signal = undefined) {
    const call = argon2.hashRaw("pw", costs, signal);
    await Promise.resolve().then();
    for (const worker of pool.workers.filter((each) => !heard.has(each) && heard.add(each))) {
      worker.on("message", ({ isPiece }) => isPiece && seen.pieces++);
    }
    expect(await call).toEqual(await native.hash("pw", { ...costs, raw: true }));
  }
  /** A helper that is still starting is not waited for, so it may take a few calls to see one work. */
  async function untilHelped(costs) {
    for (const before = seen.pieces; seen.pieces === before; ) await derive(costs);
  }
  return { ...library, pool, seen, derive, untilHelped };
}

test.each([
  [2, {}, 2],
  [8, {}, 4],
  [4, { parallelism: 7, type: 1 }, 4],
  [8, { parallelism: 16, type: 0, version: 16 }, 8],
])("with %i cores and %o, %i workers give the addon's key", async (cores, costs, workers) => {
  const { untilHelped, stats, pool } = setUp({ cores });
  await untilHelped({ ...COSTS, ...costs });
  expect([stats().workers, Math.round(stats().bytes / MIB)]).toEqual([workers, 32]);
  expect(await pool.workers[0].allZero()).toBe(true);
});

test.each([
  ["one lane", { parallelism: 1 }, {}],
  ["little memory", { memoryCost: 2048, timeCost: 20 }, {}],
  ["a host that cannot share memory", {}, { mayShareMemory: () => false }],
])("%s gets no helper", async (_, costs, host) => {
  const { derive, pool } = setUp({ host });
  await derive({ ...COSTS, ...costs });
  expect(pool.workers).toHaveLength(1);
});

test("a helper goes back to a call that waits, and later helps again", async () => {
  const { untilHelped, seen } = setUp();
  await untilHelped();
  const controller = new AbortController();
  const long = argon2.hashRaw(
    "pw",
    { ...COSTS, timeCost: 10_000, maxwork: 2 ** 30 },
    controller.signal,
  );
  const helpsAgain = (before) => vi.waitUntil(() => seen.pieces > before + 4, 60_000);
  await helpsAgain(seen.pieces);
  await bcrypt.hash("pw", 8);
  await helpsAgain(seen.pieces);
  controller.abort("enough");
  await expect(long).rejects.toBe("enough");
});

test("an abort wipes what the helpers wrote too, and the memory then serves other kernels", async () => {
  const { untilHelped, seen, pool, scrypt } = setUp();
  await untilHelped();
  const controller = new AbortController();
  const before = seen.pieces;
  const call = argon2.hashRaw("pw", { ...COSTS, timeCost: 100 }, controller.signal);
  await vi.waitUntil(() => seen.pieces > before, { timeout: 60_000, interval: 1 });
  controller.abort("enough");
  await expect(call).rejects.toBe("enough");
  await vi.waitUntil(() => !pool.bytes, 60_000);
  expect(await pool.workers[0].allZero()).toBe(true);
  const args = ["a", "b", 2 ** 13, 8, 1, 32];
  expect(Buffer.from(await scrypt(...args)).toString("hex")).toBe(reference(...args));
});

test("a helper that dies in the middle of its share costs no key", async () => {
  const { untilHelped, pool } = setUp({ exits: true });
  await untilHelped({ ...COSTS, timeCost: 12 });
  expect(pool.workers[0].ended).toBe(true);
});

test("a worker that has helped ends with the table, and empty ones stand by", async () => {
  const { advance } = manualTimers();
  const { untilHelped, pool, stats } = setUp();
  await untilHelped();
  advance(6000);
  await vi.waitUntil(() => pool.workers[1].ended, 60_000);
  expect([pool.workers[0].ended, stats().bytes, stats().workers]).toEqual([true, 0, 2]);
});
