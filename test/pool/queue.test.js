// Rules of the queue that no kind of work is an exception to.
import { describe, expect, test, vi } from "vitest";
import bcrypt from "../../src/compat/bcrypt/index.ts";
import { nextTurn } from "../../src/host/turn.ts";
import { perform, withCall } from "../../src/pool/engine.ts";
import { TaskList } from "../../src/pool/list.ts";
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
  const call = (name, where, signal) =>
    withCall({ signal }, (own) => {
      const run = () => new Promise((finish) => started.push(name) && finishers.push(finish));
      return perform(own, { where, run });
    }).catch(() => "aborted");
  return { started, call, finishNext: () => finishers.shift()(true) };
}

describe("the gate", () => {
  async function shedding(cores) {
    onHost({ cores: () => cores });
    newLibrary();
    const held = heldCalls();
    const expiring = new AbortController();
    held.call("first", "here");
    const expired = held.call("expired", "here", expiring.signal);
    return { ...held, expire: () => expiring.abort() ?? expired };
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

test("work with no table does not keep a worker's memory from a call that has claimed it", async () => {
  watchWorkers({ cores: 2 });
  const { derive, configure } = await checkedLibrary();
  configure({ memory: 16 * MIB });
  await derive({ p: 2 });
  const order = [];
  const note = (name, call) => call.then(() => order.push(name));
  const calls = [note("bcrypt", bcrypt.hash("a", 9)), note("table", derive({ N: 2 ** 14 }))];
  for (let i = 0; i < 12; i++) calls.push(note("bcrypt", bcrypt.hash("a", 10)));
  await Promise.all(calls);
  expect(order.indexOf("table")).toBeLessThanOrEqual(4);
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
