/** An Argon2 job as work for its kernel. */
import { orOutOfMemory } from "../base/errors.ts";
import { MAX_THREADS } from "../batch/code.ts";
import type { KernelWork } from "../batch/units.ts";
import { finalKey, writeFirstBlocks } from "./ends.ts";
import { BLOCK, SCRATCH, UNIT } from "./forms.ts";
import { type Job, memoryOf, TYPES } from "./params.ts";

/** The blocks that WebAssembly makes in one slice. */
const SLICE = 4096;

/** With fewer blocks than this, threads would spend more time in meeting than they save. */
const WORTH_SHARING = 4096;

function blockFor(job: Job): Uint8Array {
  const block = orOutOfMemory(() => new Uint8Array(UNIT.blocks + 2 * job.p * BLOCK));
  const words = new DataView(block.buffer);
  words.setUint32(UNIT.type, TYPES.indexOf(job.type), true);
  words.setUint32(UNIT.version, job.version, true);
  words.setUint32(UNIT.passes, job.t, true);
  if (job.firstBlocks) block.set(job.firstBlocks, UNIT.blocks);
  else writeFirstBlocks(job, block.subarray(UNIT.blocks));
  return block;
}

/** All of a job's work but its kernel. */
export function workOf(job: Job, slice: number = SLICE): Omit<KernelWork<Uint8Array>, "kernel"> {
  const { t, p } = job;
  // Memory is rounded down to four whole segments a lane.
  const columns = 4 * Math.floor(memoryOf(job) / (4 * p));
  const blocks = p * columns;
  const isShared = p > 1 && memoryOf(job) >= WORTH_SHARING;
  return {
    where: "kernel",
    units: 1,
    steps: t * columns + 1,
    shape: {
      args: [p, columns],
      scratch: SCRATCH * (isShared ? Math.min(p, MAX_THREADS) : 1),
      stride: UNIT.blocks + blocks * BLOCK,
      bytes: blocks * BLOCK,
      outputAt: 0,
      slice: Math.ceil(slice / p),
      filling: columns,
      ...(isShared && { parts: { count: p, round: columns / 4, scratch: SCRATCH } }),
    },
    start: () => blockFor(job),
    finish: (block) => finalKey(job, block.subarray(UNIT.blocks, UNIT.blocks + BLOCK)),
  };
}
