/** For an algorithm with one kernel: runs work on it, or gives `undefined` if its fallback must serve. */

import { Refusal } from "../base/refusal.ts";
import type { Kernel } from "../batch/kernel.ts";
import type { KernelWork } from "../batch/units.ts";
import { recover } from "../host/killed.ts";
import type { Call } from "./call.ts";
import { runToEnd, type SyncCaller } from "./direct.ts";
import { perform, sharedEngine } from "./engine.ts";

function unlessRefusal(error: unknown): undefined {
  if (!(error instanceof Refusal)) throw error;
}

/** Runs the work within a call, in its turn. */
export async function onKernel<T>(
  call: Call,
  find: () => Kernel | undefined,
  workFor: (kernel: Kernel) => KernelWork<T>,
): Promise<T | undefined> {
  recover();
  const kernel = find();
  return kernel && perform(call, workFor(kernel)).catch(unlessRefusal);
}

/** Runs the work at once, blocking the calling thread. */
export function onKernelSync<T>(
  caller: SyncCaller,
  find: () => Kernel | undefined,
  workFor: (kernel: Kernel) => KernelWork<T>,
): T | undefined {
  const engine = sharedEngine();
  recover();
  const kernel = find();
  engine.queue.beforeSync();
  try {
    return kernel && runToEnd(engine, workFor(kernel), caller);
  } catch (error) {
    return unlessRefusal(error);
  }
}
