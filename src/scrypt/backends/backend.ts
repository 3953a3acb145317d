import type { Report } from "../control.ts";
import { isSmall, type Job, tableBytes } from "../job.ts";
import type { Call } from "../pool/call.ts";

/** The backends, in the order in which they are tried. */
export type BackendName = "wasm" | "native" | "js" | "scrypt-js";

/** The sync call that a job is for. `wipe` is for work that is killed. Only kernels report. */
export type SyncCaller = { wipe(): void; report?: Report };

/** Something that derives keys. Either function may throw a `Refusal`. */
export type Backend = {
  name: BackendName;
  sync(job: Job, caller: SyncCaller): Uint8Array;
  async(job: Job, call: Call): Promise<Uint8Array>;
};

/** What the budget counts for a job that runs in one piece, with one table. */
export const countedBytes = (job: Job): number => (isSmall(job) ? 0 : tableBytes(job));
