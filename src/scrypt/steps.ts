/**
 * Runs an algorithm that needs scrypt, in either its sync or its async form. The algorithm is a
 * generator that yields each job and is resumed with the key.
 */
import { clean } from "@noble/hashes/utils.js";
import { deriveAsync, deriveSync } from "./backends/choice.ts";
import { type Control, part, watch } from "./control.ts";
import type { Job } from "./job.ts";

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

/** Runs an algorithm to its end on the calling thread. */
export function runSync<T>(start: (secret: Secret) => Steps<T>): T {
  const [secret, wipe] = secrets();
  try {
    const steps = start(secret);
    let step = steps.next();
    while (!step.done) step = steps.next(secret(deriveSync(step.value, wipe)));
    return step.value;
  } finally {
    wipe();
  }
}

/** Runs an algorithm without blocking. Its first step, which copies the input, runs at once. */
export async function runAsync<T>(
  start: (secret: Secret) => Steps<T>,
  control?: Control,
): Promise<T> {
  const [secret, wipe] = secrets();
  try {
    const steps = start(secret);
    let step = steps.next();
    const whole = watch(control);
    whole.report(0);
    for (let done = 0; !step.done; ) {
      const { share = 1 }: Job = step.value;
      const key = await deriveAsync(step.value, part(whole, done, share), wipe);
      step = steps.next(secret(key));
      done += share;
    }
    const result = step.value;
    // The last report can still cancel, and a key that is never handed over is ours to wipe.
    const isKey = result instanceof Uint8Array;
    if (isKey) secret(result);
    whole.report(1);
    return isKey ? (result.slice() as T) : result;
  } finally {
    wipe();
  }
}
