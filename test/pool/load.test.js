// maxQueue, idleTimeout, stats, and deadlines.
import { describe, expect, test } from "vitest";
import { nextTurn } from "../../src/host/turn.ts";
import { checkedLibrary } from "../support/checked.js";
import { fault } from "../support/helpers.js";
import { BACKENDS, manualTimers, onHost } from "../support/library.js";
import { watchWorkers } from "../support/workers.js";

const MIB = 2 ** 20;
const AT_REST = { waiting: 0, running: 0 };

/** A call that shares no batch, so that one runs at a time. The first is long enough to pause. */
const single = (index, options) => ({ N: 2 ** (index ? 11 : 13), r: 9 + index, ...options });

describe.each(BACKENDS.flatMap((backend) => [false, true].map((onEdge) => [backend, onEdge])))(
  "on %s (edge: %s)",
  (backend, onEdge) => {
    async function setUp(settings) {
      watchWorkers({ cores: 1 });
      onHost({ onEdge: () => onEdge });
      const library = await checkedLibrary(backend);
      library.configure(settings);
      return library;
    }

    test.each([0, 2])("with maxQueue %i, one more is BUSY at once", async (maxQueue) => {
      const { derive, stats } = await setUp({ maxQueue });
      const order = [];
      const calls = [0, 1, 2, 3, 4].map((i) =>
        derive(single(i)).then(
          () => order.push(i),
          (error) => order.push(error),
        ),
      );
      expect(stats().waiting).toBeLessThanOrEqual(maxQueue);
      await Promise.all(calls);
      const isBusy = (outcome) => typeof outcome !== "number";
      expect(order.filter(isBusy)).toEqual(Array(4 - maxQueue).fill(fault("BUSY", /maxQueue/)));
      expect(order.filter((outcome) => !isBusy(outcome))).toEqual([0, 1, 2].slice(0, maxQueue + 1));
      expect(order.findLastIndex(isBusy)).toBeLessThan(5 - maxQueue);
      expect(stats()).toMatchObject(AT_REST);
      await derive(single(0));
    });

    test("a call of several derivations is not refused at a later one", async () => {
      const { derive, hashSync, verify } = await setUp({ maxQueue: 1 });
      const stored = hashSync("e\u0301", { N: 2 ** 14, p: 1, normalize: false });
      let settled = false;
      const login = verify("e\u0301", stored).finally(() => {
        settled = true;
      });
      const others = [];
      while (!settled) {
        others.push(...[0, 1].map((i) => derive(single(i)).catch(({ code }) => code)));
        await nextTurn();
      }
      expect(await login).toBe(true);
      expect(await Promise.all(others)).toContain("BUSY");
    });

    test("once a deadline expires in the queue, calls with a signal start newest first", async () => {
      const { derive, stats } = await setUp();
      const order = [];
      const start = (i, signal) => derive(single(i, { signal })).then(() => order.push(i));
      const never = new AbortController().signal;
      const controller = new AbortController();
      const calls = [start(0), start(1, controller.signal), start(2, never), start(3, never)];
      calls.push(start(4, never));
      await Promise.resolve();
      expect(stats().waiting + stats().running).toBe(5);
      controller.abort();
      await Promise.allSettled(calls);
      expect(order).toEqual([0, 4, 3, 2]);
    });
  },
);

test("a call that starts just before its deadline changes the order too, but not any abort", async () => {
  const { advance } = manualTimers();
  watchWorkers({ cores: 1 });
  const { derive } = await checkedLibrary();
  for (const [waited, expected] of [
    [0, [2, 3, 4]],
    [900, [4, 3, 2]],
  ]) {
    const order = [];
    const controller = new AbortController();
    const { signal } = new AbortController();
    const onProgress = (fraction) => void (fraction > 0 && controller.abort());
    const calls = [
      derive(single(0)),
      derive({ N: 2 ** 15, signal: controller.signal, onProgress }),
      ...[2, 3, 4].map((i) => derive(single(i, { signal })).then(() => order.push(i))),
    ];
    advance(waited);
    await Promise.allSettled(calls);
    expect(order).toEqual(expected);
  }
});

test("stats counts the calls and the tables, and starts nothing", async () => {
  const pool = watchWorkers({ cores: 1 });
  const { derive, stats, configure } = await checkedLibrary();
  expect([stats().waiting, stats().running, pool.workers.length]).toEqual([0, 0, 0]);
  const calls = [{}, { r: 4 }, { r: 5 }].map(derive);
  await Promise.resolve();
  expect(stats()).toEqual({
    waiting: 2,
    running: 1,
    bytes: expect.closeTo(8 * MIB, -4),
    workers: 1,
  });
  // Those that are in stay in.
  configure({ maxQueue: 0 });
  await Promise.all(calls);
  expect(stats()).toEqual({ ...AT_REST, bytes: expect.closeTo(8 * MIB, -4), workers: 1 });
});

describe("idleTimeout", () => {
  async function setUp(idleTimeout) {
    const timers = manualTimers();
    const pool = watchWorkers();
    const library = await checkedLibrary();
    library.configure({ idleTimeout });
    const use = async () => {
      library.syncScrypt("a", "b", 2 ** 13, 8, 1, 32);
      await library.derive();
    };
    const held = () => [pool.alive().length, library.stats().bytes / MIB];
    return { ...library, ...timers, pool, use, held };
  }

  test.each([
    [undefined, 6000],
    [60_000, 60_000],
  ])("of %s keeps workers and memory for %i ms from their last use", async (given, ms) => {
    const { use, held, advance, pending, pool } = await setUp(given);
    for (let i = 0; i < 3; i++) {
      await use();
      advance(ms - 1);
    }
    expect([held(), pool.workers.length]).toEqual([[1, 16], 1]);
    advance(1);
    // An empty worker stands by in the place of the one that had a table.
    expect([held(), pending.size, pool.held()]).toEqual([[1, 0], 0, 0]);
    await use();
    expect(pool.workers).toHaveLength(2);
  });

  test("of 0 gives them up at once", async () => {
    const { use, held } = await setUp(0);
    await use();
    expect(held()).toEqual([0, 0]);
  });

  test("of Infinity keeps them, and a change applies to what is idle already", async () => {
    const { use, held, advance, configure } = await setUp();
    await use();
    configure({ idleTimeout: Infinity });
    advance(1e12);
    expect(held()).toEqual([1, 16]);
    configure({ idleTimeout: 0 });
    expect(held()).toEqual([0, 0]);
  });

  test("beyond what a timer can count is not taken for none", async () => {
    const pool = watchWorkers();
    const { derive, configure } = await checkedLibrary();
    configure({ idleTimeout: 2 ** 40 });
    await derive();
    await new Promise((resolve) => setTimeout(resolve, 20));
    expect(pool.alive()).toHaveLength(1);
  });
});
