/** The life of workers: started on demand, and ended when idle, silent, broken or in the way. */
import { type Holder, holders, trim } from "../budget.ts";
import { tryHost, wallClock } from "../host.ts";
import { whenIdle } from "../idle.ts";
import { tableBytes } from "../job.ts";
import type { Warmth } from "../lanes/memory.ts";
import { maxWorkers } from "../settings.ts";
import { buffersOf, type Order, type Reply } from "./messages.ts";
import { spawn } from "./spawn.ts";

/** Something that mixes one batch at a time. */
export type Seat = {
  send(order: Order): void;
  /** Set while a batch is out. */
  onReply?: (reply: Reply) => void;
};

/** A worker's seat. Its memory cannot shrink, so to release it is to end it. */
export type PoolWorker = Seat & Holder & Warmth & { module: WebAssembly.Module | undefined };

/** How long to start no worker after one has failed to start. */
const REST_MS = 30000;

const workers: PoolWorker[] = [];
let restUntil = 0;

function rest(): void {
  restUntil = wallClock() + REST_MS;
}

function hire(module: PoolWorker["module"]): PoolWorker {
  let hasWorked = false;

  function retire(): void {
    if (!holders.delete(worker)) return;
    workers.splice(workers.indexOf(worker), 1);
    if (worker.busy && !hasWorked) rest();
    tryHost(() => thread.terminate());
    worker.onReply?.({ kind: "failed" });
  }

  // A worker that says nothing is idle, or has died without an event.
  const touch = whenIdle(retire);

  function standBy(): void {
    worker.busy = false;
    // Only a worker with a batch keeps the process alive.
    tryHost(() => thread.unref?.());
    touch();
  }

  const thread = spawn(
    module,
    (reply) => {
      if (reply.kind === "failed") return retire();
      hasWorked = true;
      if (reply.kind === "mixed") standBy();
      else touch();
      worker.onReply?.(reply);
    },
    retire,
  );

  function send(order: Order): void {
    touch();
    if (order.kind === "mix") {
      const bytes = order.task.blocks.length * tableBytes(order.task);
      worker.busy = true;
      worker.bytes = Math.max(worker.bytes, bytes);
      worker.served += bytes;
      trim();
    }
    try {
      if (worker.busy) thread.ref?.();
      thread.postMessage(order, buffersOf(order));
    } catch {
      for (const buffer of buffersOf(order)) tryHost(() => new Uint8Array(buffer).fill(0));
      Promise.resolve().then(retire);
    }
  }

  const worker: PoolWorker = { module, bytes: 0, served: 0, busy: false, send, release: retire };
  workers.push(worker);
  holders.add(worker);
  standBy();
  return worker;
}

const idleWorkers = (): PoolWorker[] => workers.filter(({ busy }) => !busy);

const poolSize = (): number =>
  wallClock() < restUntil ? Math.min(workers.length, maxWorkers()) : maxWorkers();

/** How many more batches could start now, on idle workers or on new ones. */
export const freeWorkers = (): number => poolSize() - workers.length + idleWorkers().length;

/** Whether no worker may take a batch, now or when it has finished one. */
export const noWorkers = (): boolean => !poolSize();

/** Ends idle workers until there are at most `most`, or none is idle. */
function dismiss(most: number): void {
  for (const worker of idleWorkers()) if (workers.length > most) worker.release();
}

/** Ends idle workers beyond the setting. With none, it spares a small call the look at the host. */
export function dismissSurplus(): void {
  if (workers.length) dismiss(maxWorkers());
}

/**
 * The idle worker with the most memory for this kernel, up to `maxBytes`, or else a new one.
 * `undefined` if that fails to start.
 */
export function takeWorker(module: PoolWorker["module"], maxBytes: number): PoolWorker | undefined {
  const [idle] = idleWorkers()
    .filter((worker) => worker.module === module && worker.bytes <= maxBytes)
    .sort((a, b) => b.bytes - a.bytes);
  if (idle) return idle;
  dismiss(poolSize() - 1);
  const hired = tryHost(() => hire(module));
  if (!hired) rest();
  return hired;
}
