import type { Watch } from "../control.ts";
import type { Job } from "../job.ts";

/** The backends, in the order in which they are tried. */
export type BackendName = "wasm" | "native" | "js" | "scrypt-js";

/**
 * Something that derives keys. Either function may throw a `Refusal`. `wipe` clears the call's
 * secrets, for a job that is killed and so cannot.
 */
export type Backend = {
  name: BackendName;
  sync(job: Job, wipe: () => void): Uint8Array;
  async(job: Job, watch: Watch, wipe: () => void): Promise<Uint8Array>;
};
