/** Drives a job on the calling thread, a slice at a time: for sync calls and for workerd. */

import type { Report } from "../base/control.ts";
import type { OpenBatch } from "../batch/batch.ts";
import { type KernelWork, type Unit, Units } from "../batch/units.ts";
import { closing, guarded, unguarded } from "../host/killed.ts";
import type { Parts } from "./queue.ts";

/** A job under way. */
export type Run<T> = {
  /** Runs one slice. After the last, it returns the result. */
  advance(): T | undefined;
  /** Wipes all but the result. Every run must be closed, and may be closed twice. */
  close(): void;
};

/** The sync call that a job is for. `wipe` is for work that is killed. Only kernels report. */
export type SyncCaller = { wipe(): void; report?: Report };

/** Readies a job. Nothing is allocated until its first slice. */
export function openRun<T>({ budget, spaces }: Parts, units: Units<T>): Run<T> {
  const { kernel, shape, steps } = units.work;
  let out: Unit[] = [];
  let batch: OpenBatch | undefined;

  function nextBatch(): OpenBatch {
    const room = Math.min(units.ready * shape.bytes, budget.roomFor(shape.bytes));
    const width = kernel.widthFor(shape, units.left, room, spaces.warmth(kernel.code, shape.bytes));
    const next = kernel.batchOf(shape, Array(width).fill(steps));
    out = Array.from({ length: width }, () => units.take());
    return spaces.open(kernel.code, { ...next, blocks: out.map(({ block }) => block) });
  }

  function endBatch(): void {
    batch?.close();
    batch = undefined;
    spaces.evict();
  }

  return {
    advance() {
      if (!batch) {
        batch = nextBatch();
        // No dispatch comes before the table is made.
        spaces.evict();
      }
      try {
        const step = batch.advance();
        for (const unit of out) unit.step = step;
        if (step < Infinity) return undefined;
        for (const unit of out) units.finish(unit, unit.block);
      } catch (error) {
        for (const unit of out) units.fail(unit, out.length, error);
      }
      endBatch();
      return units.result();
    },
    close() {
      endBatch();
      units.close();
    },
  };
}

/** Runs a job to its end, blocking the calling thread. */
export function runToEnd<T>(parts: Parts, work: KernelWork<T>, { wipe, report }: SyncCaller): T {
  const units = new Units(work);
  const run = openRun(parts, units);
  const slices = (): T => {
    for (;;) {
      const result = run.advance();
      if (result !== undefined) return result;
      if (report) unguarded(() => report(units.done));
    }
  };
  return guarded(() => closing(slices, run.close), wipe);
}
