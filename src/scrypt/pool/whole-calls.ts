/** Calls that a backend runs in one piece: up to one a core, under the same budget as lanes. */
import { type Holder, holders, roomFor, trim } from "../budget.ts";
import { cores } from "../host.ts";
import { isSmall, type Job, tableBytes } from "../job.ts";
import type { Call } from "./call.ts";

/** Runs a job to its key. */
export type Derive = (job: Job) => Promise<Uint8Array>;

/** The calls that wait, in order of arrival. */
const wholeCalls: Map<Call, Derive> = /* @__PURE__ */ new Map();
let wholeRunning = 0;

/** Queues a call, and returns the function that clears up when it has ended. */
export function enqueueWhole(call: Call, derive: Derive): () => void {
  wholeCalls.set(call, derive);
  return () => wholeCalls.delete(call);
}

function startWhole(call: Call, derive: Derive, onEnd: () => void): boolean {
  const bytes = isSmall(call.job) ? 0 : tableBytes(call.job);
  if (wholeRunning >= cores() || (bytes && roomFor(bytes) < bytes)) return false;
  // It cannot be stopped, so it may outlive the call, and needs input of its own.
  const job = { ...call.job, password: call.job.password.slice(), salt: call.job.salt.slice() };
  const holder: Holder = { bytes, busy: true, release() {} };
  wholeCalls.delete(call);
  wholeRunning++;
  holders.add(holder);
  trim();
  derive(job)
    .then(call.resolve, call.reject)
    .then(() => {
      job.password.fill(0);
      job.salt.fill(0);
      wholeRunning--;
      holders.delete(holder);
      onEnd();
    });
  return true;
}

/** Starts as many waiting calls as have room. `onEnd` is called as each one's work ends. */
export function startWholeCalls(onEnd: () => void): void {
  for (const [call, derive] of wholeCalls) {
    let started = true;
    call.attempt(() => {
      started = startWhole(call, derive, onEnd);
    });
    if (!started) break;
  }
}
