import { onEdge } from "../host.ts";
import type { Job } from "../job.ts";
import { deriveInTurn } from "../pool/edge.ts";
import { scheduleWhole } from "../pool/scheduler.ts";
import type { Backend, BackendName } from "./backend.ts";

/** A backend that runs a job in one piece: it reports no progress, and cannot be stopped. */
export const wholeJobs = (
  name: BackendName,
  sync: (job: Job) => Uint8Array,
  async: (job: Job) => Promise<Uint8Array>,
): Backend => ({
  name,
  sync,
  async: (job, watch, wipe) =>
    onEdge()
      ? deriveInTurn(job, { done: 0, advance: () => sync(job), close() {} }, watch, wipe)
      : scheduleWhole(async, job, watch),
});
