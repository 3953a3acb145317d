/** What every backend has in common, whatever its algorithm and wherever it runs. */
import type { Call } from "../call.ts";
import type { SyncCaller } from "../direct.ts";

/**
 * One way to derive an algorithm's keys. `sync` and `async` may be called only straight after
 * `works` has said yes. Either may throw a `Refusal`, which passes that one job to the next backend.
 */
export type Backend<Job, Name extends string> = {
  name: Name;
  /**
   * Whether it is here and has given a known answer. It is asked for every job, and so remembers
   * what is final. It may throw if its check could not run, and then tries again the next time.
   */
  works(): boolean;
  /** A job's key, for the caller to wipe. It blocks the calling thread. */
  sync(job: Job, caller: SyncCaller): Uint8Array;
  /** A job's key, made in its turn in the queue. It is wiped when its call settles. */
  async(job: Job, call: Call): Promise<Uint8Array>;
};
