/** The life of one worker, which is ended when it is idle, silent, broken or in the way. */
import { tryHost } from "../../host/globals.ts";
import type { Cancel } from "../../host/idle.ts";
import type { Thread } from "../../host/threads.ts";
import type { Holder, Use } from "../budget.ts";
import { tableBytes } from "../job.ts";
import type { Source, Warmth } from "../lanes/source.ts";
import { buffersOf, type Order, type Reply, type Seat } from "./messages.ts";
import type { Parts } from "./queue.ts";
import { WORKER } from "./script.generated.ts";

/**
 * A worker with a batch speaks every few milliseconds. One that has died without an event is known
 * by a silence far longer than a starved machine causes. It is counted in checks, and not by the
 * clock, so that a stall of the whole process counts once.
 */
const SILENCE = { checkMs: 5000, checks: 6 };

/** Why a worker has ended: its idle time ran out, it never worked, or anything else. */
export type Ending = "idle" | "failed to start" | "other";

/** A worker's seat. Its memory cannot shrink, so to release it is to end it. */
export class PoolWorker implements Seat, Holder, Warmth {
  /** The kernel of its first batch, which is the only one that it will have. */
  private module: Source["module"];
  use: Use = "kept";
  bytes = 0;
  served = 0;
  onReply?: (reply: Reply) => void;
  private readonly parts: Parts;
  private readonly thread: Thread;
  private readonly onEnd: (ending: Ending) => void;
  private hasSpoken = false;
  private hasEnded = false;
  private silentChecks = 0;
  /** Of the idle timer or, while it has a batch, of the next check on its silence. */
  private cancel?: Cancel;

  /** Starts a worker, or throws. */
  constructor(parts: Parts, onEnd: (ending: Ending) => void) {
    this.parts = parts;
    this.onEnd = onEnd;
    this.thread = parts.host.spawn<Reply>(
      WORKER,
      (reply) => this.hear(reply),
      () => this.release(),
    );
    this.startIdleTime();
  }

  /** Whether it can run this kernel. */
  takes(module: Source["module"]): boolean {
    return !this.bytes || this.module === module;
  }

  private after(ms: number, action: () => void): void {
    this.cancel?.();
    this.cancel = this.parts.host.later(action, ms);
  }

  /**
   * Starts its idle time. One that has never had a table stands by, with no limit. Only a worker
   * with a batch keeps the process alive.
   */
  startIdleTime(): void {
    tryHost(() => this.thread.unref?.());
    if (this.bytes) this.after(this.parts.settings.idleTimeout, () => this.release("idle"));
  }

  private listen(): void {
    this.after(SILENCE.checkMs, () => {
      if (++this.silentChecks < SILENCE.checks) this.listen();
      else this.release();
    });
  }

  private hear(reply: Reply): void {
    if (this.hasEnded) {
      for (const buffer of buffersOf(reply)) new Uint8Array(buffer).fill(0);
      return;
    }
    if (reply.kind === "failed") {
      this.release();
      return;
    }
    this.hasSpoken = true;
    this.silentChecks = 0;
    this.onReply?.(reply);
    if (reply.kind !== "mixed") return;
    this.startIdleTime();
    // This comes last, since the budget may end a worker as soon as it is idle.
    this.parts.budget.hold(this, "kept", this.bytes);
  }

  send(order: Order): void {
    const { budget } = this.parts;
    if (order.kind === "mix") {
      this.module = order.module;
      const bytes = order.task.blocks.length * tableBytes(order.task);
      this.served += bytes;
      this.listen();
      budget.hold(this, budget.useFor(order.task), Math.max(this.bytes, bytes));
    }
    try {
      if (order.kind === "mix") this.thread.ref?.();
      // A module is slow to send, and a worker needs it only for its first batch.
      const message =
        order.kind === "mix" && this.hasSpoken ? { ...order, module: undefined } : order;
      this.thread.postMessage(message, buffersOf(order));
    } catch {
      for (const buffer of buffersOf(order)) tryHost(() => new Uint8Array(buffer).fill(0));
      Promise.resolve().then(() => this.release());
    }
  }

  /** Ends it. A batch that it had comes back as failed. */
  release(ending: Ending = "other"): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    this.parts.budget.drop(this);
    this.cancel?.();
    tryHost(() => this.thread.terminate());
    this.onEnd(this.use !== "kept" && !this.hasSpoken ? "failed to start" : ending);
    this.onReply?.({ kind: "failed" });
  }
}
