import { isSmall, type Job, tableBytes } from "../job.ts";
import type { Caller } from "../pool/queue.ts";

/** The backends, in the order in which they are tried. */
export type BackendName = "wasm" | "native" | "js" | "scrypt-js";

/** The sync call that a job is for. Only the kernels have progress to report. */
export type SyncCaller = Pick<Caller, "wipe"> & { report?: (fraction: number) => void };

/** Something that derives keys. Either function may throw a `Refusal`. */
export type Backend = {
  name: BackendName;
  sync(job: Job, caller: SyncCaller): Uint8Array;
  async(job: Job, caller: Caller): Promise<Uint8Array>;
};

/** What the budget counts for a job that runs in one piece, with one table. */
export const countedBytes = (job: Job): number => (isSmall(job) ? 0 : tableBytes(job));
