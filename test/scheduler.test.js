import { afterEach, describe, expect, test, vi } from "vitest";
import { checkedLibrary } from "./support/checked.js";
import { alter, alwaysWidest, watchKernels } from "./support/library.js";
import { refuse, watchWorkers } from "./support/workers.js";

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

const checkedScrypt = async (backend) => (await checkedLibrary(backend)).derive;

test("small jobs, and jobs of many tiny lanes, start no worker", async () => {
  const pool = watchWorkers();
  const { hashPassword, derive } = await checkedLibrary();
  await hashPassword("a");
  await derive({ N: 16, r: 1, p: 2000 });
  expect(pool.workers).toHaveLength(0);
});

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
  const pool = watchWorkers({ script });
  const derive = await checkedScrypt();
  await Promise.all([{ p: 3 }, {}, {}, {}, {}].map(derive));
  await derive();
  expect(pool.workers).toHaveLength(2);

  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 31_000 });
  await derive();
  expect(pool.workers).toHaveLength(3);
});

test("a worker that falls silent loses no call", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout"] });
  const pool = watchWorkers({ script: () => "" });
  const call = (await checkedScrypt())();
  await vi.advanceTimersByTimeAsync(8000);
  await call;
  expect(pool.workers).toHaveLength(1);
});

test("an idle worker is reused, then ended", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout"] });
  const pool = watchWorkers();
  const derive = await checkedScrypt();
  for (let i = 0; i < 3; i++) {
    await derive();
    vi.advanceTimersByTime(4000);
  }
  expect(pool.alive()).toHaveLength(1);
  vi.advanceTimersByTime(4000);
  expect([pool.alive().length, vi.getTimerCount()]).toEqual([0, 0]);
  await derive();
  expect(pool.workers).toHaveLength(2);
});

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
  const breaking = (path, name) => () =>
    alter(path, (exports) => ({ [name]: (...args) => once() ?? exports[name](...args) }));

  test.each([
    ["a slice", () => watchKernels(once), 0],
    ["the choice of width", breaking("lanes/tuning.ts", "chooseWidth"), 0],
    ["the choice of width", breaking("lanes/tuning.ts", "chooseWidth"), 1],
    ["the making of a task", breaking("lanes/source.ts", "taskFor"), 1],
    ["the first PBKDF2", breaking("ends.ts", "firstBlocks"), 1],
    ["the last PBKDF2", breaking("ends.ts", "finalKey"), 1],
    ["a yield", breaking("turn.ts", "nextTurn"), 0],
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
