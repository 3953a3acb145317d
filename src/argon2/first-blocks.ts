/** Makes a job's first blocks in slices, where that would take too long in one piece. */
import { orOutOfMemory } from "../base/errors.ts";
import type { Call } from "../pool/call.ts";
import { perform } from "../pool/engine.ts";
import { firstBlockWriter } from "./ends.ts";
import { BLOCK } from "./forms.ts";
import type { Job } from "./params.ts";

/** Once BLAKE2b has been optimised, the blocks of so many lanes take a few milliseconds. */
const LANES_IN_ONE_PIECE = 16;

/** Whether a process's first call is making its blocks. Until it has, each takes over 3 ms. */
let isCold = false;

/** Whether a job's first blocks should be made by {@link firstBlocksInSlices}. */
export const needsSlices = (call: Call, { p }: Job): boolean =>
  call.ticket === 0 || isCold || p > LANES_IN_ONE_PIECE;

/** The first two blocks of each lane, end to end. They are wiped when the call settles. */
export async function firstBlocksInSlices(call: Call, job: Job): Promise<Uint8Array> {
  const blocks = call.secret(orOutOfMemory(() => new Uint8Array(2 * job.p * BLOCK)));
  const isFirst = call.ticket === 0;
  async function run(pause: () => Promise<void>): Promise<void> {
    const write = firstBlockWriter(job, call.secret);
    for (let i = 0; i < 2 * job.p; i++) {
      if (isCold || i % LANES_IN_ONE_PIECE === 0) await pause();
      write(i, blocks);
    }
  }
  isCold ||= isFirst;
  try {
    await perform(call, { where: "here", run });
  } finally {
    if (isFirst) isCold = false;
  }
  return blocks;
}
