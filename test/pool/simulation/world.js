// A host whose clock, messages and faults all come from one seed, with the real engine on it.
import { MAX_WIDTH } from "../../../src/batch/code.ts";
import { serve } from "../../../src/batch/serve.ts";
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

/** A channel between two workers. A message waits for a listener, and is lost on one that is gone. */
function channel({ clock, pick }) {
  const ends = [{ inbox: [] }, { inbox: [] }];
  ends.forEach((end, i) => {
    const other = ends[1 - i];
    let arrival = 0;
    end.deliver = () => {
      while (end.onmessage && end.inbox.length) {
        const event = end.inbox.shift();
        end.run(() => end.onmessage(event));
      }
    };
    end.close = () => {};
    end.postMessage = (data) => {
      arrival = Math.max(arrival, clock.time + pick(0.1, 0.1, 0.1, SLICE_MS));
      clock.at(arrival, () => other.inbox.push({ data }) && other.deliver());
    };
  });
  return ends;
}

/** A worker that runs the real script. It may die or fall silent at any turn. */
function spawn(world, onMessage, onDeath) {
  const { clock } = world;
  if (world.strikes("spawn")) {
    world.onFailedStart();
    throw new Error("no thread");
  }
  const worker = { bytes: 0, hasBatch: false, isStuck: false, hasSpoken: false, helped: new Set() };
  const readyAt = clock.time + 5 * SLICE_MS;
  function run(action) {
    if (!world.workers.has(worker) || worker.isStuck) return;
    world.thread = worker;
    action();
    world.thread = undefined;
  }
  const inWorker = (time, action) => clock.at(time, () => run(action));

  function post(message) {
    const posted = copied(message);
    // A message that is on its way still arrives after its worker has been ended.
    clock.after(0.1, () => {
      worker.hasSpoken ||= posted.kind !== "failed" || posted.lackedMemory;
      if (posted.kind === "returned") worker.isLent = false;
      else if (posted.kind !== "progress") worker.hasBatch = false;
      if (posted.kind === "done" && worker.isNeeded) worker.neededAt = clock.time;
      if (posted.kind === "failed") worker.isBroken = true;
      onMessage(posted);
    });
  }
  function nextTurn() {
    const dies = world.strikes("death");
    if (dies || world.strikes("stall")) worker.isStuck = worker.isBroken = true;
    if (dies) clock.after(1, onDeath);
    // One that waits for a silent helper is silent too.
    if (worker.isStuck && worker.isLent) worker.borrower.isBroken = true;
    return new Promise((resume) => inWorker(clock.time + 2 * SLICE_MS, resume));
  }
  const obey = serve({ post, nextTurn, now: () => 0 });

  function note(order) {
    if (order.kind === "borrow") world.borrower = worker;
    if (order.kind === "recall") worker.isRecalled = true;
    if (order.kind !== "run" && order.kind !== "help") return;
    world.expect(world.workers.has(worker), 2, "work was sent to a worker that had been ended");
    world.expect(!worker.hasBatch && !worker.isLent, 2, "work was sent to a worker that had some");
    if (order.kind === "help") {
      Object.assign(worker, { isLent: true, isRecalled: false, borrower: world.borrower });
      worker.helped.add(world.borrower);
      world.loans++;
      return;
    }
    const { blocks, shape } = order.batch;
    worker.hasBatch = true;
    worker.bytes = Math.max(worker.bytes, blocks.length * shape.bytes);
    worker.isNeeded = MAX_WIDTH * shape.bytes >= worker.bytes;
    world.batches.push(blocks.length);
  }

  world.workers.add(worker);
  return {
    postMessage(order) {
      note(order);
      const posted = copied(order);
      inWorker(Math.max(readyAt, clock.time) + 0.1, () => {
        obey(posted);
        if (posted.link) Object.assign(posted.link, { run }).deliver();
      });
    },
    terminate() {
      if (worker.isBroken && !worker.hasSpoken) world.onFailedStart();
      const isIdle = !worker.hasBatch && !worker.isLent;
      world.expect(worker.isBroken || isIdle, 2, "a worker was ended in the middle of its work");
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
    loans: 0,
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
    channel: () => channel(world),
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
  // In half of the worlds, the first call is not the process's first.
  engine.counts.tickets = seed % 2;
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
