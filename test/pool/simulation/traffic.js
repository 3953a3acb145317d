// What a program does to the pool: calls of every kind, aborts, and changes of the settings.
import { Refusal } from "../../../src/base/refusal.ts";
import { configureFor } from "../../../src/pool/configure.ts";
import { runToEnd } from "../../../src/pool/direct.ts";
import { perform, withCall } from "../../../src/pool/engine.ts";
import { MIB, SLICE_MS, workFor } from "./kernels.js";

const ABORTED = { code: "ABORTED" };

/** A job for a kernel. The tables are near the budgets of {@link randomSettings}. */
export function randomJob({ pick, random }) {
  const table = () => pick(1, 16, 19, 32, 32, 64, 64, 200) * MIB;
  const job = { slices: pick(0.25, 1, 3, 3, 6), input: Math.floor(200 * random()), units: 1 };
  return pick(
    { ...job, kernel: "scrypt", bytes: table(), units: pick(1, 3, 3, 5) },
    { ...job, kernel: "bcrypt", bytes: 0 },
    { ...job, kernel: "argon2", bytes: table(), hasParts: pick(true, false) },
  );
}

export const randomSettings = ({ pick }) => ({
  workers: pick(undefined, undefined, 0, 1, 2, 4, 8),
  memory: pick(48, 96, 128, 160, 512) * MIB,
  maxQueue: pick(undefined, undefined, undefined, 0, 4),
  idleTimeout: pick(undefined, undefined, 0, 100, Infinity),
});

/** A call's steps. A hook may wait, never settle, or make a call itself, with a signal or none. */
export function randomSteps(world, depth = 0) {
  const { pick } = world;
  const onKernel = () => ({ job: randomJob(world) });
  const inOnePiece = () => ({ where: pick("here", "host"), bytes: pick(0, 0, 32, 200) * MIB });
  const hook = () =>
    pick(
      () => ({ where: "hook" }),
      () => ({ where: "hook", hangs: world.random() < 0.5 }),
      () => ({
        where: "hook",
        inner: randomSteps(world, depth + 1),
        signal: pick("same", "same", "own", "none"),
      }),
    )();
  const step = () => pick(onKernel, onKernel, onKernel, inOnePiece, depth < 2 ? hook : onKernel)();
  return Array.from({ length: pick(1, 1, 2, 3) }, step);
}

/** The calls of one world, and the record of them that the invariants are checked against. */
export class Program {
  /** Each call that has not settled. */
  open = new Set();
  /** The bytes of the work in one piece that is running. */
  reserved = 0;
  hasHadBound = false;

  constructor(world) {
    this.world = world;
  }

  configure(changes) {
    this.hasHadBound ||= changes.maxQueue !== undefined;
    this.configuredAt = this.world.clock.time;
    configureFor({ current() {} }, changes);
  }

  /** A job's work, or `undefined` if its kernel has not passed its check, as a backend would ask. */
  workOf(job) {
    const kernel = this.world.kernels[job.kernel];
    return kernel.works ? workFor(kernel, job) : undefined;
  }

  checkResult(result, work) {
    this.world.expect(result === work.expected, 5, "a job gave a wrong result");
  }

  /** An error must have a cause. */
  checkError(error, signal) {
    const { world } = this;
    const hasCause =
      (error === ABORTED && signal?.aborted) ||
      (error?.code === "BUSY" && this.hasHadBound) ||
      (error?.code === "OUT_OF_MEMORY" && world.outOfMemoryHere) ||
      error instanceof Refusal;
    world.expect(hasCause, 5, `a call failed for no fault of its own: ${error?.stack ?? error}`);
  }

  sync(job) {
    const { engine } = this.world;
    try {
      const work = this.workOf(job);
      engine.queue.beforeSync();
      if (work) this.checkResult(runToEnd(engine, work, { wipe() {} }), work);
    } catch (error) {
      this.checkError(error);
    }
  }

  async hook({ hangs, inner, signal }, record) {
    const { world } = this;
    record.hangs = hangs;
    if (hangs) await new Promise(() => {});
    await world.clock.sleep(world.pick(0, SLICE_MS));
    if (!inner) return;
    const signals = { same: record.signal, own: new AbortController().signal };
    await this.call(inner, { signal: signals[signal] }, record);
  }

  async inOnePiece({ where, bytes }, pause) {
    this.reserved += bytes;
    try {
      if (where === "here") await pause();
      await this.world.clock.sleep(2 * SLICE_MS);
    } finally {
      this.reserved -= bytes;
    }
  }

  async step(call, step, record) {
    if (step.job) {
      const work = this.workOf(step.job);
      if (work) this.checkResult(await perform(call, work), work);
      return;
    }
    const { where, bytes } = step;
    const run = (pause) =>
      where === "hook" ? this.hook(step, record) : this.inOnePiece(step, pause);
    await perform(call, { where, bytes, run });
  }

  /** Makes a call, and resolves to whether it succeeded. */
  async call(steps, { signal, onProgress } = {}, outer = undefined) {
    const record = { signal };
    if (outer) outer.inner = record;
    this.open.add(record);
    // The program's own code may do anything, whatever the pool is in the middle of.
    const told = onProgress && (() => void this.world.during(undefined, onProgress));
    try {
      await withCall({ signal, onProgress: told }, async (call) => {
        record.call = call;
        for (const step of steps) await this.step(call, step, record);
      });
      this.world.expect(!signal?.aborted, 1, "an abort was ignored");
      return true;
    } catch (error) {
      this.checkError(error, signal);
      return false;
    } finally {
      this.open.delete(record);
    }
  }

  /** A signal that fires after `ms`, or never. */
  signal(ms) {
    const controller = new AbortController();
    if (ms < Infinity) this.world.clock.after(ms, () => controller.abort(ABORTED), "client");
    return controller.signal;
  }

  /** Whether a call that never settles has an excuse: its hook hangs, or its request is gone. */
  isExcused(record) {
    if (this.world.dropped.has(record.call)) return true;
    if (record.signal?.aborted) return false;
    return !!record.hangs || (this.open.has(record.inner) && this.isExcused(record.inner));
  }
}
