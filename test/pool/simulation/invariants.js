// What always holds in the pool. docs/architecture.md states the five invariants.
import { stats } from "../../../src/pool/configure.ts";
import { MIB, SLICE_MS } from "./kernels.js";
import { randomJob } from "./traffic.js";

const sum = (items, of) => Array.from(items).reduce((total, item) => total + of(item), 0);

/** After a worker has failed to start, none is tried for so long. */
const REST_MS = 30_000;

function checkProgress({ clock, engine, workers, expect }, program) {
  const isAtWork = clock.has("work") || Array.from(workers).some((it) => it.hasBatch || it.isLent);
  if (isAtWork) return;
  const waits = Array.from(program.open).some((record) => !program.isExcused(record));
  expect(!waits, 1, "a call is open, though nothing is at work and no timer is due");
  expect(engine.host.onEdge() || !engine.counts.waiting, 1, "a call waits for nothing");
}

function checkAccounts({ engine, workers, expect, onEdge }, program) {
  const { budget, settings, spaces } = engine;
  const told = stats();
  const inSpaces = sum(spaces.all, (space) => (space.arena ? space.bytes : 0));
  // A table lives for as long as any worker that has helped with it.
  const tables = new Set(Array.from(workers).flatMap((worker) => [worker, ...worker.helped]));
  const held = sum(tables, ({ bytes }) => bytes) + inSpaces + (onEdge ? 0 : program.reserved);
  expect(told.bytes === held, 3, "the budget differs from what its holders have");
  expect(told.workers === workers.size, 3, "the count of workers is wrong");
  const counted = told.waiting + told.running;
  // On the edge, a call whose request seems to be gone is not counted.
  const isRight = onEdge ? counted <= program.open.size : counted === program.open.size;
  expect(isRight && told.waiting >= 0 && told.running >= 0, 3, "the count of calls is wrong");

  const inUse = (use) => sum(budget.holders, (holder) => (holder.use === use ? holder.bytes : 0));
  const kept = inUse("kept");
  // A self-check's memory, which is under 2 MiB, stays until the next dispatch.
  const fits = kept < 2 * MIB || kept + inUse("working") <= settings.memory + 2 * MIB;
  expect(fits, 3, "memory is kept beyond the budget");
}

function checkIdleTime({ clock, engine, workers, expect }, program) {
  // A timer that is due may be waiting for the calling thread.
  if (clock.has("housekeeping", clock.time)) return;
  for (const { bytes, hasBatch, isLent, neededAt } of workers) {
    const idle = clock.time - Math.max(neededAt, program.configuredAt);
    const isOverdue =
      bytes && !hasBatch && !isLent && idle > engine.settings.idleTimeout + 100 * SLICE_MS;
    expect(!isOverdue, 3, "a table that nothing needs has outlasted idleTimeout");
  }
}

function checkLoans({ engine, workers, expect }) {
  for (const { isLent, isRecalled } of workers) {
    expect(
      !isLent || isRecalled || !engine.counts.waiting,
      1,
      "a worker is lent while a call waits",
    );
  }
}

/** Runs events until none is left or something is wrong, and checks the pool after each. */
export async function runChecked(world, program, isOver = () => false) {
  const limit = world.clock.time + 1_000_000;
  await world.clock.run(() => {
    checkProgress(world, program);
    checkAccounts(world, program);
    checkIdleTime(world, program);
    checkLoans(world);
    world.expect(world.clock.time < limit, 1, "the pool never comes to rest");
    return world.broken.length > 0 || isOver();
  });
}

/** With the faults over, the pool must be as able as a new one, and then give all its memory up. */
export async function checkRecovery(world, program) {
  const { clock, engine, expect, kernels, onEdge } = world;
  world.chances = {};
  program.configure({
    workers: undefined,
    memory: undefined,
    maxQueue: undefined,
    idleTimeout: undefined,
  });
  const restLeft = world.failedStartAt + REST_MS + 1 - clock.time;
  if (restLeft > 0) await clock.runUntil(clock.sleep(restLeft));

  // On the edge, it takes a call to find that the request ahead is gone.
  let isThrough = false;
  program.call([{ where: "here", bytes: 0 }]).then(() => (isThrough = true));
  await runChecked(world, program, () => isThrough);

  // A check that keeps failing to run is tried ever more rarely.
  const failures = (world.struck.addresses ?? 0) + (world.struck.stack ?? 0);
  const asks = failures > 1 || world.struck.addresses ? 300 : 1;
  for (const kernel of Object.values(kernels)) {
    let works = false;
    for (let ask = 0; ask < asks && !works; ask++) works = kernel.works;
    expect(works, 5, "a check that could not run has turned a kernel off");
  }

  const before = world.batches.length;
  const job = {
    ...randomJob(world),
    kernel: "argon2",
    bytes: 19 * MIB,
    units: 1,
    slices: 3,
    hasParts: false,
  };
  const calls = [undefined, program.signal(Infinity)].map((signal) =>
    program.call([{ job }], { signal }),
  );
  await runChecked(world, program);
  if (world.broken.length) return;
  expect((await Promise.all(calls)).every(Boolean), 5, "a call failed after the faults were over");
  expect(onEdge || world.batches.length === before + 2, 5, "workers are no longer used");
  expect(onEdge || !engine.budget.bytes, 3, "the budget has not returned to zero");
}
