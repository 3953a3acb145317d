import type { Call } from "../../pool/call.ts";
import type { SyncCaller } from "../../pool/direct.ts";
import { type Job, tableBytes } from "../job.ts";
import { isSmallJob } from "../lanes/work.ts";

/** The backends, in the order in which they are tried. */
export type BackendName = "wasm" | "native" | "js" | "scrypt-js";

/** Something that derives keys. Either function may throw a `Refusal`. */
export type Backend = {
  name: BackendName;
  sync(job: Job, caller: SyncCaller): Uint8Array;
  async(job: Job, call: Call): Promise<Uint8Array>;
};

/** What the budget counts for a job that runs in one piece, with one table. */
export const countedBytes = (job: Job): number => (isSmallJob(job) ? 0 : tableBytes(job));
