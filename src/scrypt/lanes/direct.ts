/** A whole job on the calling thread, with no queue: for sync calls and for the edge. */
import { isOutOfMemory } from "../../errors.ts";
import { roomFor } from "../budget.ts";
import { finalKey, firstBlocks, laneBlock } from "../ends.ts";
import { type Job, tableBytes } from "../job.ts";
import { closing } from "../killed.ts";
import type { Batch } from "./batch.ts";
import { openHere, warmthHere } from "./memory.ts";
import { type Source, taskFor, widthFor } from "./source.ts";

/** A job under way. */
export type Run = {
  /** The fraction done. */
  done: number;
  /** Runs one slice. After the last, it returns the key. */
  advance(): Uint8Array | undefined;
  /** Wipes all but the key. Every run must be closed, and may be closed twice. */
  close(): void;
};

/** Readies a job (RFC 7914, section 6). Nothing is allocated until its first slice. */
export function openRun(source: Source, job: Job): Run {
  let blocks: Uint8Array | undefined;
  let batch: Batch | undefined;
  let { maxmem } = job;
  let finished = 0;
  let width = 0;

  function nextBatch(all: Uint8Array): Batch {
    const room = Math.min(maxmem, roomFor(tableBytes(job)));
    width = widthFor(source, job, job.p - finished, room, warmthHere(source.module));
    const lanes = Array.from({ length: width }, (_, i) => laneBlock(job, all, finished + i));
    return openHere(source.module, taskFor(source, job, lanes));
  }

  function endBatch(lanesDone: number): void {
    batch?.close();
    batch = undefined;
    finished += lanesDone;
  }

  const run: Run = {
    done: 0,
    advance() {
      blocks ??= firstBlocks(job);
      batch ??= nextBatch(blocks);
      try {
        const done = batch.advance();
        run.done = (finished + done * width) / job.p;
        if (done === 1) endBatch(width);
      } catch (error) {
        if (width === 1 || !isOutOfMemory(error)) throw error;
        // There may still be room for one table at a time.
        maxmem = 0;
        endBatch(0);
      }
      return finished === job.p ? finalKey(job, blocks) : undefined;
    },
    close() {
      endBatch(0);
      blocks?.fill(0);
    },
  };
  return run;
}

/** Runs a job to its end. */
export function deriveDirectly(source: Source, job: Job): Uint8Array {
  const run = openRun(source, job);
  return closing(() => {
    for (;;) {
      const key = run.advance();
      if (key) return key;
    }
  }, run.close);
}
