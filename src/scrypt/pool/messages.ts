/** What the scheduler and a runner say to each other, between threads or on one. */
import type { Task } from "../lanes/batch.ts";

/** To a runner. The next `mix` must wait until the last has ended. */
export type Order =
  | { kind: "mix"; module: WebAssembly.Module | undefined; task: Task }
  | { kind: "drop"; place: number };

/** From a runner. After `mixed` or `failed`, its tables are wiped. */
export type Reply =
  | { kind: "progress"; done: number }
  | { kind: "mixed"; task: Task }
  | { kind: "failed"; error?: unknown };

/** The buffers in a message. They are moved rather than copied, so that none is left unwiped. */
export const buffersOf = (message: Order | Reply): ArrayBufferLike[] =>
  "task" in message ? message.task.blocks.flatMap((block) => block?.buffer ?? []) : [];

/** A runner, as the scheduler sees it. It mixes one batch at a time. */
export type Seat = {
  send(order: Order): void;
  /** Set while a batch is out. */
  onReply?: (reply: Reply) => void;
};
