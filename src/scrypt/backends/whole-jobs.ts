import { onEdge } from "../host.ts";
import type { Job } from "../job.ts";
import { finishTurn } from "../pool/edge.ts";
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
  async async(job, watch) {
    if (!onEdge()) return scheduleWhole(async, job, watch);
    // Requests there cannot share a queue, and have no other thread to run on.
    finishTurn();
    return sync(job);
  },
});
