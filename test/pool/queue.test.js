// Rules of the queue that no kind of work is an exception to.
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Units } from "../../src/batch/units.ts";
import bcrypt from "../../src/compat/bcrypt/index.ts";
import { nextTurn } from "../../src/host/turn.ts";
import { perform, withCall } from "../../src/pool/engine.ts";
import { TaskList } from "../../src/pool/list.ts";
import { PATIENCE_MS } from "../../src/pool/queue.ts";
import { checkedLibrary } from "../support/checked.js";
import {
  alter,
  alwaysWidest,
  manualTimers,
  newLibrary,
  onHost,
  watchKernels,
} from "../support/library.js";
import { watchWorkers } from "../support/workers.js";

const MIB = 2 ** 20;

/** Calls whose work ends when the test says so. `started` has their names, in order. */
function heldCalls() {
  const [started, finishers] = [[], []];
  const call = (name, where, signal, bytes) =>
    withCall({ signal }, (own) => {
      const run = () => new Promise((finish) => started.push(name) && finishers.push(finish));
      return perform(own, { where, run, bytes });
    }).catch(() => "aborted");
  return { started, call, finishNext: () => finishers.shift()(true) };
}

/** Workers that take batches and never answer, until the signal ends their calls. */
function silentWorkers(cores) {
  const script = () => 'require("node:worker_threads").parentPort.on("message", () => {})';
  const controller = new AbortController();
  onTestFinished(() => controller.abort());
  return { pool: watchWorkers({ cores, script }), signal: controller.signal };
}

describe("the gate", () => {
  async function shedding(cores) {
    // With the clock still, no success is older than the abort, which would end the overload.
    const { advance } = manualTimers();
    onHost({ cores: () => cores });
    newLibrary();
    const held = heldCalls();
    const expiring = new AbortController();
    held.call("first", "here");
    const expired = held.call("expired", "here", expiring.signal);
    return { ...held, advance, expire: () => expiring.abort() ?? expired };
  }

  test("is not shut by calls that wait for another kind of seat", async () => {
    const { call, started, expire } = await shedding(2);
    const { signal } = new AbortController();
    for (let i = 0; i < 4; i++) call("old", "here", signal);
    await nextTurn();
    const expired = expire();
    await nextTurn();
    call("current", "host", signal);
    await Promise.all([expired, nextTurn()]);
    expect(started).toEqual(["first", "current"]);
  });

  test.each([
    [1, 10],
    [3, 15],
  ])("with %i cores, lets %i calls be open, and one more as each ends", async (cores, most) => {
    const { call, started, expire, finishNext } = await shedding(cores);
    const { signal } = new AbortController();
    for (let i = 0; i < 20; i++) call("hook", "hook", signal);
    await expire();
    await nextTurn();
    expect(started).toHaveLength(1 + most);
    finishNext();
    finishNext();
    await nextTurn();
    expect(started).toHaveLength(2 + most);
  });

  test("though full, lets in a call that has the signal of a running hook", async () => {
    const { call, started, expire } = await shedding(1);
    const signals = Array.from({ length: 10 }, () => new AbortController().signal);
    for (const signal of signals) call("hook", "hook", signal);
    await expire();
    await nextTurn();
    call("stranger", "host", new AbortController().signal);
    call("inner", "host", signals[0]);
    await nextTurn();
    expect(started).toEqual(["first", ...Array(10).fill("hook"), "inner"]);
  });

  test("takes places back from hooks that never settle", async () => {
    const { call, started, expire, advance } = await shedding(1);
    for (let i = 0; i < 15; i++) call("hook", "hook", new AbortController().signal);
    await expire();
    await nextTurn();
    advance(PATIENCE_MS - 1);
    await nextTurn();
    expect(started).toHaveLength(1 + 10);
    advance(1);
    await nextTurn();
    expect(started).toHaveLength(1 + 15);
  });

  test.each([
    [2, ["first", "hook"]],
    [3, ["first"]],
  ])("on the edge, with %i calls open, has started %j", async (open, expected) => {
    onHost({ onEdge: () => true });
    const { call, started, expire } = await shedding(1);
    const later = new AbortController();
    onTestFinished(() => later.abort());
    for (let i = 0; i < open; i++) call("open", "here", later.signal);
    await expire();
    await nextTurn();
    call("hook", "hook", later.signal);
    await nextTurn();
    expect(started).toEqual(expected);
  });
});

test.each([false, true])(
  "aborting waiting calls takes steps in proportion (edge: %s)",
  async (onEdge) => {
    let visits = 0;
    alter(
      TaskList.prototype,
      "from",
      (from) =>
        function* (...args) {
          for (const task of from.apply(this, args)) yield ++visits && task;
        },
    );
    onHost({ onEdge: () => onEdge, cores: () => 1 });
    const { stats } = newLibrary();
    const { call } = heldCalls();
    call("first", "here");
    const controllers = Array.from({ length: 4000 }, () => new AbortController());
    const calls = controllers.map(({ signal }) => call("waiting", "here", signal));
    for (const controller of controllers) await controller.abort();
    expect(new Set(await Promise.all(calls))).toEqual(new Set(["aborted"]));
    expect(stats().waiting).toBe(0);
    expect(visits).toBeLessThan(10 * calls.length);
  },
);

test("on the edge, an aborted call stops counting though its request is never back", async () => {
  onHost({ onEdge: () => true, nextTurn: () => new Promise(() => {}) });
  const { stats } = newLibrary();
  const { call } = heldCalls();
  const leaving = new AbortController();
  call("first", "here");
  call("dropped", "here", leaving.signal);
  await nextTurn();
  const { waiting, running } = stats();
  leaving.abort();
  await nextTurn();
  expect(stats()).toMatchObject({ waiting: waiting - 1, running });
});

test("a task deep in the list starts if its own seat is free", async () => {
  newLibrary();
  const { call, started } = heldCalls();
  for (let i = 0; i < 1000; i++) call("here", "here");
  call("host", "host");
  await nextTurn();
  expect(started).toEqual(["here", "host"]);
});

describe("small tasks", () => {
  test("do not wait for other work on the calling thread, or for its memory", async () => {
    const { hashPassword, scrypt, configure } = await checkedLibrary();
    configure({ workers: 0, memory: 16 * MIB });
    let [done, stop] = [0, false];
    const onProgress = (fraction) => {
      done = fraction;
      return stop;
    };
    const long = [1, 2].map(() => scrypt("a", "b", 2 ** 14, 8, 1, 1, onProgress).catch(String));
    await hashPassword("a");
    stop = true;
    expect(done).toBeLessThan(0.5);
    await Promise.all(long);
  });

  test.each([
    [6, 0],
    [7, 1],
  ])("%i at once start %i workers", async (count, workers) => {
    alwaysWidest();
    const pool = watchWorkers({ cores: 1 });
    const { hashPassword } = await checkedLibrary();
    await Promise.all(Array.from({ length: count }, () => hashPassword("a")));
    expect(pool.workers).toHaveLength(workers);
  });
});

describe("the first call that finds no room", () => {
  async function claimed() {
    const { pool, signal } = silentWorkers(2);
    newLibrary().configure({ memory: 16 * MIB });
    const held = heldCalls();
    held.call("running", "host", undefined, 10 * MIB);
    held.call("claiming", "here", undefined, 10 * MIB);
    return { ...held, pool, signal };
  }

  test("is not passed by a smaller one", async () => {
    const { call, started, finishNext } = await claimed();
    call("smaller", "host", undefined, MIB);
    await nextTurn();
    expect(started).toEqual(["running"]);
    finishNext();
    await nextTurn();
    expect(started).toEqual(["running", "claiming", "smaller"]);
  });

  test("or by work with no table, which would tie up a worker's memory", async () => {
    const { pool, signal, finishNext } = await claimed();
    bcrypt.hash("a", 10, { signal }).catch(String);
    await nextTurn();
    expect(pool.batches).toEqual([]);
    finishNext();
    await nextTurn();
    expect(pool.batches).toEqual([1]);
  });
});

describe("tables that are over the whole budget", () => {
  function withOversize(cores) {
    const { pool, signal } = silentWorkers(cores);
    const { configure, scrypt } = newLibrary();
    configure({ memory: 16 * MIB });
    for (const _ of [1, 2]) scrypt("a", "b", 2 ** 15, 8, 1, 1, { signal }).catch(String);
    return { pool, scrypt };
  }

  test("hold no other call up while they wait for each other", async () => {
    const { pool } = withOversize(2);
    const { call, started } = heldCalls();
    call("ordinary", "host", undefined, MIB);
    await nextTurn();
    expect([pool.batches, started]).toEqual([[1], ["ordinary"]]);
  });

  test("send other calls to the calling thread while they have every worker", async () => {
    const { pool, scrypt } = withOversize(1);
    await scrypt("a", "b", 2 ** 13, 8, 1, 1);
    expect([pool.batches, pool.alive().length]).toEqual([[1], 1]);
  });
});

test("a long list is not read to its end for each batch", async () => {
  const { pool, signal } = silentWorkers(1);
  newLibrary();
  const looks = vi.spyOn(Units.prototype, "canShareWith");
  onTestFinished(() => looks.mockRestore());
  for (let i = 0; i < 2000; i++) bcrypt.hash("a", 10, { signal }).catch(String);
  await nextTurn();
  expect([pool.batches.length, looks.mock.calls.length < 500]).toEqual([1, true]);
});

test("with no timer, a hook that hangs gives up its seat when its call is aborted", async () => {
  newLibrary({ cores: () => 1, later: () => undefined }).configure({ maxQueue: 10 });
  const { call, started } = heldCalls();
  const leaving = new AbortController();
  for (let i = 0; i < 4; i++) call("hung", "hook", leaving.signal);
  call("next", "hook");
  await nextTurn();
  expect(started).not.toContain("next");
  leaving.abort();
  await nextTurn();
  expect(started).toContain("next");
});

test("on the edge, a dropped request loses its seat though the clock stands still", async () => {
  let polls = 0;
  const firstNeverComes = () => (polls++ ? nextTurn() : new Promise(() => {}));
  const { scrypt } = newLibrary({
    onEdge: () => true,
    wallClock: () => 0,
    nextTurn: firstNeverComes,
  });
  scrypt("a", "b", 2 ** 14, 8, 1, 1);
  await vi.waitFor(() => expect(polls).toBe(1), 60_000);
  await scrypt("a", "b", 16, 1, 1, 1, () => polls > 1000);
  expect(polls).toBeGreaterThan(10);
});

describe("standby", () => {
  test("a worker that has no table stays as it is", async () => {
    const { advance, pending } = manualTimers();
    const pool = watchWorkers({ cores: 5 });
    newLibrary();
    await Promise.all([1, 2, 3, 4, 5].map(() => bcrypt.hash("a", 8)));
    advance(6000);
    expect([pool.workers.length, pool.alive().length, pending.size]).toEqual([5, 3, 0]);
  });

  test("of all the engines in a process, only the last to go quiet keeps any", async () => {
    const { advance } = manualTimers();
    const pool = watchWorkers();
    for (let copy = 0; copy < 4; copy++) {
      await (await checkedLibrary()).derive({ p: 2 });
      advance(6000);
      expect(pool.alive()).toEqual(pool.workers.slice(-2));
    }
  });
});

describe("a host that is short of addresses", () => {
  test.each([
    ["limited", undefined, 0],
    ["limited", 2, 0],
    ["unknown", undefined, 0],
    ["unknown", 2, 2],
  ])("where they are %s, workers: %s gives %i", (addresses, workers, inForce) => {
    expect(newLibrary({ addresses: () => addresses }).configure({ workers }).workers).toBe(inForce);
  });

  test("is asked only once for a memory that it cannot give", async () => {
    const { Memory } = WebAssembly;
    let asked = 0;
    const onlyOne = new Proxy(Memory, {
      construct: (_, args) => new Memory(asked++ ? undefined : args[0]),
    });
    vi.stubGlobal("WebAssembly", Object.create(WebAssembly, { Memory: { value: onlyOne } }));
    const { slices } = watchKernels();
    const { derive, configure } = await checkedLibrary();
    configure({ workers: 0 });
    for (let round = 0; round < 5; round++) {
      slices.length = 0;
      await Promise.all([derive(), derive({ N: 1024 })]);
    }
    vi.unstubAllGlobals();
    // Eight slices of the one, and the other's one.
    expect([asked, slices.length]).toEqual([2, 9]);
  });
});
