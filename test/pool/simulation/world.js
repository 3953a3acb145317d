// A host whose clock, messages and faults all come from one seed, with the real engine on it.
import { Arena } from "../../../src/batch/arena.ts";
import { openBatch } from "../../../src/batch/batch.ts";
import { MAX_WIDTH } from "../../../src/batch/code.ts";
import { forPosting } from "../../../src/batch/messages.ts";
import { runner } from "../../../src/batch/runner.ts";
import { THIS_HOST } from "../../../src/host/host.ts";
import { createEngine, shareEngine } from "../../../src/pool/engine.ts";
import { newClock } from "../../support/simulated-clock.js";
import { randomFrom } from "../../support/simulated-machine.js";
import { fakeWebAssembly, kernelsFor, SLICE_MS } from "./kernels.js";

/** The faults that a host can have. Each world has a few of them, or none. */
export const FAULTS = ["spawn", "death", "stall", "memory", "addresses", "stack", "drop"];

/** Gives the other side its own blocks and timings, as a real message does. */
function copied(message) {
  const copy = (blocks) => blocks.map((block) => block?.slice());
  if (message.outputs) return { ...message, outputs: copy(message.outputs) };
  if (!message.batch) return message;
  const { blocks, timings } = message.batch;
  const batch = { ...message.batch, blocks: copy(blocks), timings: { ...timings, forms: {} } };
  return { ...message, batch };
}

/** A worker that runs the real runner. It may die or fall silent at any turn. */
function spawn(world, onMessage, onDeath) {
  const { clock } = world;
  if (world.strikes("spawn")) {
    world.onFailedStart();
    throw new Error("no thread");
  }
  const worker = { bytes: 0, hasBatch: false, isStuck: false, hasSpoken: false };
  const readyAt = clock.time + 5 * SLICE_MS;
  const isRunning = () => world.workers.has(worker) && !worker.isStuck;
  const inWorker = (ms, action) => clock.after(ms, () => isRunning() && action());
  let arena;

  function open(code, batch) {
    world.thread = worker;
    arena ??= new Arena(false);
    world.thread = undefined;
    return openBatch(arena, code, batch, () => 0);
  }
  function reply(message) {
    const posted = copied(forPosting(message));
    // A message that is on its way still arrives after its worker has been ended.
    clock.after(0.1, () => {
      worker.hasSpoken = true;
      if (posted.kind !== "progress") worker.hasBatch = false;
      if (posted.kind === "done" && worker.isNeeded) worker.neededAt = clock.time;
      if (posted.kind === "failed") worker.isBroken = true;
      onMessage(posted);
    });
  }
  function nextTurn() {
    const dies = world.strikes("death");
    if (dies || world.strikes("stall")) worker.isStuck = worker.isBroken = true;
    if (dies) clock.after(1, onDeath);
    return new Promise((resume) => inWorker(2 * SLICE_MS, resume));
  }
  const obey = runner(open, reply, nextTurn, 2);

  world.workers.add(worker);
  return {
    postMessage(order) {
      if (order.kind === "run") {
        world.expect(world.workers.has(worker), 2, "work was sent to a worker that had been ended");
        world.expect(!worker.hasBatch, 2, "work was sent to a worker that had some");
        const { blocks, shape } = order.batch;
        worker.hasBatch = true;
        worker.bytes = Math.max(worker.bytes, blocks.length * shape.bytes);
        worker.isNeeded = MAX_WIDTH * shape.bytes >= worker.bytes;
        world.batches.push(blocks.length);
      }
      const posted = copied(order);
      inWorker(Math.max(0, readyAt - clock.time) + 0.1, () => obey(posted));
    },
    terminate() {
      if (worker.isStuck && !worker.hasSpoken) world.onFailedStart();
      world.expect(worker.isBroken || !worker.hasBatch, 2, "a worker was ended in mid-batch");
      world.onGivenUp("a worker was ended");
      world.workers.delete(worker);
    },
  };
}

/** Notes in `world.doing` that one of an object's methods is running. */
function watch(world, object, method, what) {
  const original = object[method].bind(object);
  object[method] = (...args) => world.during(what, () => original(...args));
}

/** Makes a world, whose engine becomes the shared one. It replaces the global `WebAssembly`. */
export function newWorld(seed, { onEdge, cores }) {
  const random = randomFrom(seed);
  const clock = newClock();
  const world = {
    clock,
    onEdge,
    random,
    pick: (...choices) => choices[Math.floor(random() * choices.length)],
    /** The chance of each fault, at each place where it can happen. */
    chances: {},
    /** How often each has happened. */
    struck: {},
    strikes(fault) {
      if (!world.chances[fault] || random() >= world.chances[fault]) return false;
      world.struck[fault] = (world.struck[fault] ?? 0) + 1;
      return true;
    },
    /** What is wrong. It is collected, since the pool would catch an exception. */
    broken: [],
    expect(holds, invariant, what) {
      if (!holds) world.broken.push(`invariant ${invariant}: ${what}`);
    },
    workers: new Set(),
    /** The width of each batch that has gone to a worker. */
    batches: [],
    /** The calls whose requests the host has dropped. */
    dropped: new Set(),
    failedStartAt: -Infinity,
    onFailedStart() {
      world.failedStartAt = clock.time;
    },
    outOfMemoryHere: 0,
    onOutOfMemory(memory) {
      if (!memory.worker) world.outOfMemoryHere++;
    },
    onSlice(memory) {
      if (!memory.worker) clock.block(SLICE_MS);
    },
    /** Runs `action` as `what`, during which nothing may be given up. `undefined` lifts that. */
    during(what, action) {
      const outer = world.doing;
      world.doing = what;
      try {
        return action();
      } finally {
        world.doing = outer;
      }
    },
    onGivenUp: (what) => world.expect(!world.doing, 4, `${what} during ${world.doing}`),
  };

  let polling;
  const engine = createEngine({
    ...THIS_HOST,
    onEdge: () => onEdge,
    cores: () => cores,
    memoryLimit: () => Infinity,
    addresses: () => "unlimited",
    takeStandby() {},
    now: () => 0,
    wallClock: () => clock.time,
    nextTurn() {
      if (!onEdge || !world.strikes("drop")) return clock.sleep(onEdge ? 3 * SLICE_MS : 0.1);
      world.dropped.add(polling);
      return new Promise(() => {});
    },
    later(action, ms, { keepsAlive } = {}) {
      if (onEdge || ms === Infinity) return () => {};
      return clock.after(ms, action, keepsAlive ? "work" : "housekeeping");
    },
    spawn: (_script, onMessage, onDeath) => spawn(world, onMessage, onDeath),
  });
  shareEngine(engine);
  globalThis.WebAssembly = fakeWebAssembly(world);

  const { queue, budget } = engine;
  watch(world, queue, "startTasks", "the starting of tasks");
  for (const sum of ["roomFor", "hold", "reserve"]) watch(world, budget, sum, "a sum");
  const drop = budget.drop.bind(budget);
  budget.drop = (holder) => {
    if (holder.use === "kept") world.onGivenUp("memory was given up");
    drop(holder);
  };
  if (onEdge) {
    const pause = queue.pause.bind(queue);
    queue.pause = (task) => {
      polling = task.call;
      return pause(task);
    };
  }
  return Object.assign(world, { engine, kernels: kernelsFor(world, engine) });
}
