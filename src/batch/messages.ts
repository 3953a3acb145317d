/** What the pool and a runner say to each other, between threads or on one. */
import { isOutOfMemory } from "../base/errors.ts";
import type { Batch } from "./batch.ts";
import type { Code } from "./code.ts";
import type { FromHelper, Link, ToHelper } from "./pieces.ts";
import type { Timings } from "./timings.ts";

/** To a runner. The next `run` must wait until the last has ended. */
export type Order = { kind: "run"; code: Code; batch: Batch } | { kind: "drop"; place: number };

/**
 * From a runner. `outputs` has those of the units that have finished since the last reply. After
 * `done` or `failed`, its memory is wiped.
 */
export type Reply =
  | { kind: "progress"; step: number; outputs: Batch["blocks"] }
  | { kind: "done"; timings: Timings; outputs: Batch["blocks"] }
  | { kind: "failed"; error?: unknown; lackedMemory?: boolean };

/**
 * To a worker. `help` lends it to the worker that gets `borrow`, until `recall`. That one is told to
 * `lose` it if it dies.
 */
export type WorkerOrder =
  | Order
  | { kind: "help"; code: Code; link: Link<FromHelper, ToHelper> }
  | { kind: "recall" }
  | { kind: "borrow"; id: number; link: Link<ToHelper, FromHelper> }
  | { kind: "lose"; id: number };

/** From a worker. It has `returned` from a loan once it writes to no other's memory. */
export type WorkerReply = Reply | { kind: "returned" };

/** A reply as a worker posts it. A batch that fails runs again on the calling thread, so no error travels. */
export const forPosting = (reply: Reply): Reply =>
  reply.kind === "failed" ? { kind: "failed", lackedMemory: isOutOfMemory(reply.error) } : reply;

/** The buffers in a message. They are moved rather than copied, so that none is left unwiped. */
export function buffersOf(message: WorkerOrder | WorkerReply): ArrayBufferLike[] {
  const blocks =
    "batch" in message ? message.batch.blocks : "outputs" in message ? message.outputs : [];
  return blocks.flatMap((block) => block?.buffer ?? []);
}

/** A runner, as the pool sees it. It runs one batch at a time. */
export type Runner = {
  send(order: Order): void;
  /** Set while a batch is out. */
  onReply?: (reply: Reply) => void;
};
