/**
 * Runs an algorithm that needs scrypt, in either its sync or its async form. The algorithm is a
 * generator that yields each job and is resumed with the key.
 */
import { clean } from "@noble/hashes/utils.js";
import { type Control, part, type Watch, watch } from "./control.ts";
import { type Engine, sharedEngine } from "./engine.ts";
import type { Job } from "./job.ts";
import type { Caller } from "./pool/queue.ts";

/** An algorithm that ends in a `T`. The keys that it is given are wiped when it ends. */
export type Steps<T> = Generator<Job, T, Uint8Array>;

/** Marks bytes to be wiped when the call ends, however it ends, and returns them. */
export type Secret = (bytes: Uint8Array) => Uint8Array;

/** A new {@link Secret}, and the function that wipes all that it has marked. */
export function secrets(): [Secret, () => void] {
  const marked: Uint8Array[] = [];
  const secret: Secret = (bytes) => {
    marked.push(bytes);
    return bytes;
  };
  return [secret, () => clean(...marked)];
}

/** One async call of the library. However much work it does, it is admitted or refused once. */
export type Call = Caller & { engine: Engine; secret: Secret };

/** Makes the last report. That can still cancel, and a key never handed over is ours to wipe. */
function handOver<T>(result: T, whole: Watch): T {
  try {
    whole.report(1);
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
    const report = control?.onProgress && part(whole, 0, 1).report;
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

/** Opens a call, runs `body` in it, and then wipes its secrets. `body` starts at once. */
export async function withCall<T>(
  control: Control | undefined,
  body: (call: Call) => Promise<T>,
): Promise<T> {
  const engine = sharedEngine();
  const [secret, wipe] = secrets();
  const call: Call = { engine, secret, wipe, ticket: {}, watch: watch(control) };
  try {
    return handOver(await body(call), call.watch);
  } finally {
    engine.calls.forget(call.ticket);
    wipe();
  }
}

/** The same call, with its reports confined to one part of its progress. */
export const partOf = (call: Call, from: number, share: number): Call => ({
  ...call,
  watch: part(call.watch, from, share),
});

/** Runs an algorithm within a call. Its first step, which copies the input, runs at once. */
export async function runSteps<T>(call: Call, steps: Steps<T>): Promise<T> {
  let step = steps.next();
  call.watch.report(0);
  for (let done = 0; !step.done; ) {
    const { share = 1 }: Job = step.value;
    const key = await call.engine.backends.async(step.value, partOf(call, done, share));
    step = steps.next(call.secret(key));
    done += share;
  }
  return step.value;
}

/** Runs an algorithm without blocking, as a call of its own. */
export const runAsync = <T>(start: (secret: Secret) => Steps<T>, control?: Control): Promise<T> =>
  withCall(control, (call) => runSteps(call, start(call.secret)));
