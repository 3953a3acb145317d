/**
 * The calling thread's kernels. Fresh memory is slow to touch, so an instance is kept, all zeros,
 * while calls keep coming and the budget allows. There is a second only if a sync call is made
 * in the middle of an async batch.
 */
import { killed } from "../../errors.ts";
import { type Holder, holders, trim } from "../budget.ts";
import { tryHost } from "../host.ts";
import { whenIdle } from "../idle.ts";
import { isSmall, tableBytes } from "../job.ts";
import { guarded } from "../killed.ts";
import { type Batch, openBatch, type Task } from "./batch.ts";
import { instantiate } from "./instantiate.ts";
import type { Kernel } from "./kernel.ts";

/** The memory that a thread has, and the tables that it has filled in it, in bytes. */
export type Warmth = { bytes: number; served: number };

type Space = Holder &
  Warmth & {
    module: WebAssembly.Module | undefined;
    taken: boolean;
    /** The bytes of table that `weak` has memory for. */
    size: number;
    kernel?: Kernel;
    /** Memory that was given up lingers until it is collected, and is better used than doubled. */
    weak?: WeakRef<Kernel>;
    touch(): boolean;
  };

const spaces: Space[] = [];

function freeSpace(module: Space["module"]): Space {
  const found = spaces.find((space) => !space.taken && space.module === module);
  if (found) return found;
  const release = (): void => {
    if (!space.busy) Object.assign(space, { kernel: undefined, bytes: 0, served: 0 });
  };
  const empty = { bytes: 0, served: 0, size: 0, busy: false, taken: false };
  const space: Space = { ...empty, module, release, touch: whenIdle(release) };
  spaces.push(space);
  holders.add(space);
  return space;
}

/** What the next batch on this thread would find. */
export function warmthHere(module: Space["module"]): Warmth {
  const { kernel, weak, size, served } = freeSpace(module);
  return { bytes: kernel || weak?.deref() ? size : 0, served };
}

function kernelOf(space: Space): Kernel {
  let kernel = space.kernel ?? space.weak?.deref();
  if (!kernel) {
    const made = instantiate(space.module);
    Object.assign(space, { size: 0, weak: tryHost(() => new WeakRef(made)) });
    kernel = made;
  }
  return kernel;
}

/** Readies a task on this thread. If it is killed, the next job closes it and calls `fail`. */
export function openHere(
  module: Space["module"],
  task: Task,
  fail?: (error: Error) => void,
): Batch {
  const need = task.blocks.length * tableBytes(task);
  const space = freeSpace(module);
  const kernel = kernelOf(space);
  const batch = openBatch(kernel, task);
  let open = true;

  function advance(): number {
    const done = batch.advance();
    space.size = Math.max(space.size, need);
    return done;
  }

  function close(): void {
    if (!open) return;
    batch.close();
    Object.assign(space, { taken: false, busy: false, bytes: space.kernel ? space.size : 0 });
    open = false;
    space.served += need;
    // With no timer to say when, the garbage collector decides.
    if (!space.touch() && space.weak) space.release();
    trim();
  }

  // A small lane is over too soon for others to wait on it.
  const busy = !isSmall({ N: task.N, r: task.r, p: 1 });
  Object.assign(space, { kernel, taken: true, busy, bytes: Math.max(space.size, need) });
  const onKilled = (): void => {
    close();
    fail?.(killed());
  };
  guarded(trim, onKilled);
  return { advance: () => guarded(advance, onKilled), close: () => guarded(close, onKilled) };
}
