/** An async job from the time that it is queued until it settles, which it does exactly once. */
import { onAbort, type Watch } from "../control.ts";
import type { Job } from "../job.ts";

/** What the queues hold. */
export type Call = {
  job: Job;
  /** Runs part of the call's work, unless it has ended. An exception rejects it. */
  attempt(action: () => void): void;
  /** Reports progress, which may end the call. */
  report(fraction: number): void;
  /** Ends the call with its key. If it has ended already, the key is wiped. */
  resolve(key: Uint8Array): void;
  /** Ends the call with an error. */
  reject(reason: unknown): void;
};

/** Opens a call, and passes it to `queue`, which returns the function to call when it has ended. */
export function openCall(
  job: Job,
  watch: Watch,
  queue: (call: Call) => () => void,
): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    let ended = false;
    const cleanUps: (() => void)[] = [];
    const end = (): void => {
      ended = true;
      for (const cleanUp of cleanUps.splice(0)) cleanUp();
    };
    const call: Call = {
      job,
      attempt(action) {
        try {
          if (!ended) action();
        } catch (reason) {
          call.reject(reason);
        }
      },
      report: (fraction) => call.attempt(() => watch.report(fraction)),
      resolve(key) {
        if (ended) key.fill(0);
        resolve(key);
        end();
      },
      reject(reason) {
        reject(reason);
        end();
      },
    };
    call.attempt(() => {
      cleanUps.push(onAbort(watch.signal, () => call.report(0)));
      cleanUps.push(queue(call));
    });
    call.report(0);
  });
}
