/**
 * An scrypt job as work for a kernel (RFC 7914, section 6). Each of its p lanes is a unit.
 *
 * A lane is N + 2 blocks of 128·r bytes: the table V[0..N-1], then X and Y. ROMix's 2N steps start
 * from V[0] and end in X.
 */

import { secretBytes } from "../../base/secret-bytes.ts";
import { isSmall, type KernelWork, type Size } from "../../batch/units.ts";
import { finalKey, firstBlocks } from "../ends.ts";
import { type Cost, type Job, tableBytes } from "../job.ts";

/** A lane's work in one slice, as steps times r. */
const SLICE = 16384;

function sizeOf({ N, r, p }: Cost): Size {
  const [block, table] = [128 * r, tableBytes({ N, r })];
  return {
    units: p,
    steps: 2 * N,
    shape: {
      args: [block, N],
      scratch: 0,
      stride: table + 2 * block,
      bytes: table,
      outputAt: table,
      slice: Math.ceil(SLICE / r),
      filling: N,
    },
  };
}

/** Whether a job is not worth a worker. */
export const isSmallJob = (cost: Cost): boolean => isSmall(sizeOf(cost));

/** Rearranges words in place, taking word `factor`·i mod 16 of each chunk as word i. */
function permute(blocks: Uint8Array, factor: number): Uint8Array {
  const words = new Int32Array(blocks.buffer, blocks.byteOffset, blocks.length / 4);
  const chunk = new Int32Array(secretBytes(64).buffer);
  for (let at = 0; at < words.length; at += 16) {
    for (let i = 0; i < 16; i++) chunk[i] = words[at + ((i * factor) & 15)];
    words.set(chunk, at);
  }
  chunk.fill(0);
  return blocks;
}

/** All of a job's work but the choice of kernel. */
export const lanesOf = (job: Job): Omit<KernelWork<Uint8Array>, "kernel"> => ({
  ...sizeOf(job),
  where: "kernel",
  maxmem: job.maxmem,
  // The kernel keeps each chunk as diagonals: 5 puts words in that order, and 13 undoes it.
  start: () => permute(firstBlocks(job), 5),
  finish: (blocks) => finalKey(job, permute(blocks, 13)),
});
