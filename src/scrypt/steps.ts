/**
 * Runs an algorithm that needs scrypt, in either its sync or its async form. The algorithm is a
 * generator that yields each job and is resumed with the key.
 */
import { type Control, part, type Report, watch } from "./control.ts";
import { sharedEngine } from "./engine.ts";
import type { Job } from "./job.ts";
import { Call } from "./pool/call.ts";
import type { Whole } from "./pool/queue.ts";
import { type Secret, secrets } from "./secrets.ts";

export type { Call, Secret };

/** An algorithm that ends in a `T`. The keys that it is given are wiped when it ends. */
export type Steps<T> = Generator<Job, T, Uint8Array>;

/** Makes the last report. That can still cancel, and a key never handed over is ours to wipe. */
function handOver<T>(result: T, report: Report): T {
  try {
    report(1);
    return result;
  } catch (error) {
    if (result instanceof Uint8Array) result.fill(0);
    throw error;
  }
}

/** Runs an algorithm to its end on the calling thread. Only one of a single job may have a control. */
export function runSync<T>(start: (secret: Secret) => Steps<T>, control?: Control): T {
  const [secret, wipe] = secrets();
  try {
    const whole = watch(control);
    const report = control?.onProgress && part(whole, 0, 1);
    const steps = start(secret);
    let step = steps.next();
    while (!step.done) {
      step = steps.next(secret(sharedEngine().backends.sync(step.value, { wipe, report })));
    }
    return handOver(step.value, whole);
  } finally {
    wipe();
  }
}

/** The owner of every async call: opens it, runs `body` in it at once, and settles it. */
export async function withCall<T>(
  control: Control | undefined,
  body: (call: Call) => Promise<T>,
): Promise<T> {
  const call = new Call(sharedEngine(), control);
  try {
    return handOver(await body(call), call.report);
  } finally {
    call.settle();
  }
}

/** Runs an algorithm within a call. Its first step, which copies the input, runs at once. */
export async function runSteps<T>(call: Call, steps: Steps<T>): Promise<T> {
  const { backends } = sharedEngine();
  let step = steps.next();
  call.report(0);
  for (let done = 0; !step.done; ) {
    const job: Job = step.value;
    const { share = 1 } = job;
    step = steps.next(await call.inPart(done, share, () => backends.soonest(job, call)));
    done += share;
  }
  return step.value;
}

/** Runs work other than scrypt within a call, in its turn. */
export const runWhole = <T>(call: Call, work: Whole<T>): Promise<T> =>
  sharedEngine().queue.whole(call, work);

/** Runs an algorithm without blocking, as a call of its own. */
export const runAsync = <T>(start: (secret: Secret) => Steps<T>, control?: Control): Promise<T> =>
  withCall(control, (call) => runSteps(call, start(call.secret)));
