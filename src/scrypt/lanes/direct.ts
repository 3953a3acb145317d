/** Drives a job on the calling thread, a slice at a time: for sync calls and for the edge. */
import type { Budget } from "../budget.ts";
import { type Job, tableBytes } from "../job.ts";
import type { Batch } from "./batch.ts";
import { type Lane, Life } from "./life.ts";
import { type Source, taskFor, widthFor } from "./source.ts";
import type { Spaces } from "./spaces.ts";

/** A job under way. */
export type Run = {
  /** The fraction done. */
  done(): number;
  /** Runs one slice. After the last, it returns the key. */
  advance(): Uint8Array | undefined;
  /** Wipes all but the key. Every run must be closed, and may be closed twice. */
  close(): void;
};

/** Readies a job. Nothing is allocated until its first slice. */
export function openRun(
  { budget, spaces }: { budget: Budget; spaces: Spaces },
  source: Source,
  job: Job,
): Run {
  const life = new Life(job);
  let lanes: Lane[] = [];
  let batch: Batch | undefined;

  function nextBatch(): Batch {
    const table = tableBytes(job);
    const room = Math.min(life.ready * table, budget.roomFor(table));
    const width = widthFor(source, job, life.left, room, spaces.warmth(source.module, job));
    lanes = Array.from({ length: width }, () => life.take());
    const blocks = lanes.map(({ block }) => block);
    return spaces.open(source.module, taskFor(source, job, blocks));
  }

  function endBatch(): void {
    batch?.close();
    batch = undefined;
  }

  return {
    done: () => life.done,
    advance() {
      batch ??= nextBatch();
      try {
        const done = batch.advance();
        for (const lane of lanes) lane.done = done;
        if (done < 1) return undefined;
        for (const lane of lanes) life.finish(lane, lane.block);
      } catch (error) {
        for (const lane of lanes) life.fail(lane, lanes.length, error);
      }
      endBatch();
      return life.key();
    },
    close() {
      endBatch();
      life.close();
    },
  };
}
