import { describe, expect, test } from "vitest";
import { Kernel } from "../../src/batch/kernel.ts";
import * as tuning from "../../src/batch/tuning.ts";
import { nextTurn } from "../../src/host/turn.ts";
import * as ends from "../../src/scrypt/ends.ts";
import { checkedLibrary } from "../support/checked.js";
import { alter, alwaysWidest, manualTimers, onHost, watchKernels } from "../support/library.js";
import { refuse, watchWorkers } from "../support/workers.js";

const checkedScrypt = async (backend) => (await checkedLibrary(backend)).derive;

test("small jobs, and jobs of many tiny lanes, start no worker", async () => {
  const pool = watchWorkers();
  const { hashPassword, derive } = await checkedLibrary();
  await hashPassword("a");
  await derive({ N: 16, r: 1, p: 2000 });
  expect(pool.workers).toHaveLength(0);
});

test("many small jobs at once use the workers too", async () => {
  const pool = watchWorkers();
  await Promise.all(
    Array(100)
      .fill({ N: 1024 })
      .map(await checkedScrypt()),
  );
  expect(pool.workers).toHaveLength(2);
});

test.each([2, 0])(
  "with %i workers, a job of many lanes lets a later call pass",
  async (workers) => {
    watchWorkers();
    const { scrypt, derive, configure } = await checkedLibrary();
    configure({ workers });
    let done = 0;
    let stop = false;
    const long = scrypt("a", "b", 2 ** 14, 8, 256, 32, (fraction) => {
      done = fraction;
      return stop;
    });
    await derive({ N: 2 ** 13, p: 3 });
    stop = true;
    expect(done).toBeLessThan(0.15);
    await expect(long).rejects.toThrow("cancelled");
  },
);

test.each([
  ["one call starts alone", 2, [{}], [1]],
  ["two calls take a core each", 2, [{}, {}], [1, 1]],
  ["two lanes take a core each", 2, [{ p: 2 }], [1, 1]],
  ["three lanes make a pair and a single", 2, [{ p: 3 }], [2, 1]],
  ["four lanes make two pairs", 2, [{ p: 4 }], [2, 2]],
  ["four lanes spread over four cores", 4, [{ p: 4 }], [1, 1, 1, 1]],
  ["eight lanes make two fours", 2, [{ p: 8 }], [4, 4]],
  ["waiting calls fill a batch", 1, [{ p: 3 }, {}, { p: 3 }], [4, 3]],
  ["calls with another N or r do not share", 1, [{}, { N: 2 ** 12 }, { r: 4 }], [1, 1, 1]],
  ["a partner may come from further back", 1, [{}, { r: 4 }, {}], [2, 1]],
])("%s", async (_, cores, calls, batches) => {
  alwaysWidest();
  const pool = watchWorkers({ cores });
  await Promise.all(calls.map(await checkedScrypt()));
  expect(pool.batches).toEqual(batches);
  expect(pool.workers).toHaveLength(Math.min(cores, batches.length));
});

test("waiting calls share a batch on the calling thread too", async () => {
  alwaysWidest();
  watchWorkers({ script: refuse });
  const { slices } = watchKernels();
  await Promise.all([{}, {}, {}].map(await checkedScrypt()));
  expect(new Set(slices.map(({ lanes }) => lanes))).toEqual(new Set([3]));
});

describe.each([
  ["in a worker", undefined],
  ["on the calling thread", refuse],
])("%s", (_, script) => {
  test.each([0, 1, 3])("cancelling lane %i of four leaves the others running", async (place) => {
    alwaysWidest();
    const pool = watchWorkers({ cores: 1, script });
    const derive = await checkedScrypt();
    const onProgress = (fraction) => fraction > 0.2;
    const calls = [0, 1, 2, 3].map((i) => derive(i === place ? { onProgress } : {}));
    const outcomes = (await Promise.allSettled(calls)).map(({ reason }) => reason?.code ?? reason);
    expect(outcomes).toEqual(Array(4).fill(undefined).with(place, "CANCELLED"));
    expect(pool.batches).toEqual(script ? [] : [4]);
  });
});

test("a cancelled lane is wiped while its partner goes on", async () => {
  alwaysWidest();
  watchWorkers({ script: refuse });
  const { memories } = watchKernels();
  const derive = await checkedScrypt();
  const firstBlock = () => new Uint8Array(memories[0].buffer, 0, 1024);
  let wiped;
  const cancelled = derive({ onProgress: (f) => f > 0.3 }).catch(() => {});
  await derive({
    onProgress(fraction) {
      if (fraction > 0.6) wiped ??= firstBlock().every((byte) => byte === 0);
    },
  });
  await cancelled;
  expect(wiped).toBe(true);
});

test("workers that die lose no call, and are replaced", async () => {
  const pool = watchWorkers();
  const derive = await checkedScrypt();
  // A worker that dies before its first reply counts as one that cannot start.
  await derive({ p: 2 });
  const seen = [];
  const onProgress = (fraction) => {
    if (fraction > 0.2 && !seen.some((f) => f > 0.2)) {
      for (const worker of pool.workers) worker.terminate();
    }
    seen.push(fraction);
  };
  await Promise.all([{ N: 2 ** 15, p: 3, onProgress }, { N: 2 ** 15 }, {}, {}].map(derive));
  expect(seen).toEqual([...seen].sort((a, b) => a - b));
  await derive();
  expect(pool.workers.length).toBeGreaterThan(2);
});

test.each([
  ["throws at once", () => "throw new Error('broken')"],
  ["exits at once", () => "process.exit(0)"],
  ["cannot make a kernel", (source) => `WebAssembly.Instance = undefined; ${source}`],
])("when a worker %s, calls run here, and no more are tried for a while", async (_, script) => {
  const { advance } = manualTimers();
  const pool = watchWorkers({ script });
  const derive = await checkedScrypt();
  await Promise.all([{ p: 3 }, {}, {}, {}, {}].map(derive));
  await derive();
  expect(pool.workers).toHaveLength(2);

  advance(31_000);
  await derive();
  expect(pool.workers).toHaveLength(3);
});

test("a job whose worker is lost with lanes yet to start leaves nothing in its old line", async () => {
  const pool = watchWorkers({ cores: 1 });
  const derive = await checkedScrypt();
  await derive();
  const onProgress = (fraction) => {
    if (fraction > 0) pool.workers[0].terminate();
    return fraction > 0.4;
  };
  const lost = derive({ N: 2 ** 15, p: 3, maxmem: 2 ** 25, onProgress });
  await expect(lost).rejects.toThrow("cancelled");
  await derive();
  expect([pool.workers.length, pool.batches]).toEqual([2, [1, 1, 1]]);
});

test("blocks that come from a worker after it was given up on are wiped", async () => {
  const { advance } = manualTimers();
  const pool = watchWorkers({ script: () => "setInterval(() => {}, 1000)" });
  const { derive, stats } = await checkedLibrary();
  const call = derive();
  await nextTurn();
  const hear = pool.workers[0].listeners("message").at(-1);
  advance(30_000);
  await call;
  const [{ bytes }, block] = [stats(), new Uint8Array(1024).fill(7)];
  hear({ kind: "done", outputs: [block] });
  expect([block.some(Boolean), stats().bytes]).toEqual([false, bytes]);
});

test("a worker that stays silent loses no call", async () => {
  const { advance } = manualTimers();
  const pool = watchWorkers({ script: () => "setInterval(() => {}, 1000)" });
  const call = (await checkedScrypt())();
  await nextTurn();
  advance(30_000);
  await call;
  expect([pool.workers.length, pool.alive().length]).toEqual([1, 0]);
});

test("a worker that still reports is not silent, however long its batch takes", async () => {
  const { advance } = manualTimers();
  const pool = watchWorkers();
  const { slices } = watchKernels();
  const onProgress = (fraction) => void (fraction > 0 && fraction < 0.9 && advance(20_000));
  await (await checkedScrypt())({ N: 2 ** 15, onProgress });
  expect([pool.alive().length, slices]).toEqual([1, []]);
});

test.each([undefined, 0])(
  "a starved worker is not idle, with idleTimeout %s",
  async (idleTimeout) => {
    const { advance } = manualTimers();
    const pool = watchWorkers();
    const { slices } = watchKernels();
    const { derive, configure } = await checkedLibrary();
    configure({ idleTimeout });
    const call = derive();
    await Promise.resolve();
    advance(25_000);
    expect(pool.alive()).toHaveLength(1);
    await call;
    await derive();
    expect([pool.batches, slices]).toEqual([[1, 1], []]);
  },
);

test.each(["wasm", "js"])("a burst of mixed calls is all right on %s", async (backend) => {
  watchWorkers();
  const shapes = [{ N: 2 ** 12 }, { N: 2 ** 10, r: 5, p: 5 }, { N: 64 }, { N: 2, r: 1, p: 3 }];
  const calls = Array.from({ length: 100 }, (_, i) => shapes[i % shapes.length]);
  expect(await Promise.all(calls.map(await checkedScrypt(backend)))).toHaveLength(100);
});

describe("an exception rejects only the calls that it concerns, under its own cause", () => {
  const error = new Error("the true cause");
  let armed = false;
  const once = () => {
    if (!armed) return;
    armed = false;
    throw error;
  };
  const orThrow = (original) =>
    function (...args) {
      return once() ?? original.apply(this, args);
    };
  const breaking = (module, name) => () => alter(module, name, orThrow);

  test.each([
    ["a slice", () => watchKernels(once), 0],
    ["the choice of width", breaking(tuning, "chooseWidth"), 0],
    ["the choice of width", breaking(tuning, "chooseWidth"), 1],
    ["the making of a batch", breaking(Kernel.prototype, "batchOf"), 1],
    ["the first PBKDF2", breaking(ends, "firstBlocks"), 1],
    ["the last PBKDF2", breaking(ends, "finalKey"), 1],
    ["a yield", () => onHost({ nextTurn: orThrow(nextTurn) }), 0],
  ])("in %s (%#)", async (_, setUp, workers) => {
    setUp();
    const { derive, configure } = await checkedLibrary();
    configure({ workers });
    armed = true;
    const results = await Promise.allSettled([derive(), derive({ r: 4 })]);
    expect(results.map(({ reason }) => reason)).toEqual([error, undefined]);
    await Promise.all([derive(), derive({ N: 16 })]);
  });
});
