/**
 * Runs an algorithm that needs scrypt, in either its sync or its async form. The algorithm is a
 * generator that yields each job and is resumed with the key.
 */
import { type Control, handOver, part, watch } from "../base/control.ts";
import { type Secret, withSecrets } from "../base/secrets.ts";
import type { Call } from "../pool/call.ts";
import { withCall } from "../pool/engine.ts";
import { derive, deriveSync } from "./backends/list.ts";
import type { Job } from "./job.ts";

/** An algorithm that ends in a `T`. The keys that it is given are wiped when it ends. */
export type Steps<T> = Generator<Job, T, Uint8Array>;

/** Runs an algorithm to its end on the calling thread. Only one of a single job may have a control. */
export function runSync<T>(start: (secret: Secret) => Steps<T>, control?: Control): T {
  return withSecrets((secret, wipe) => {
    const whole = watch(control);
    const report = control?.onProgress && part(whole, 0, 1);
    const steps = start(secret);
    let step = steps.next();
    while (!step.done) {
      step = steps.next(secret(deriveSync({ wipe, report }, step.value)));
    }
    return handOver(step.value, whole);
  });
}

/** Runs an algorithm within a call. Its first step, which copies the input, runs at once. */
export async function runSteps<T>(call: Call, steps: Steps<T>): Promise<T> {
  let step = steps.next();
  call.report(0);
  for (let done = 0; !step.done; ) {
    const job: Job = step.value;
    const { share = 1 } = job;
    step = steps.next(await call.inPart(done, share, () => derive(call, job)));
    done += share;
  }
  return step.value;
}

/** Runs an algorithm without blocking, as a call of its own. */
export const runAsync = <T>(start: (secret: Secret) => Steps<T>, control?: Control): Promise<T> =>
  withCall(control, (call) => runSteps(call, start(call.secret)));
