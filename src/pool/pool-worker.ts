/** The life of one worker, which is ended when it is idle, silent, broken or in the way. */
import type { Code } from "../batch/code.ts";
import type { Warmth } from "../batch/kernel.ts";
import { buffersOf, type Order, type Reply, type Runner } from "../batch/messages.ts";
import { WORKER } from "../batch/script.generated.ts";
import { tryHost } from "../host/globals.ts";
import type { Cancel } from "../host/idle.ts";
import type { Thread } from "../host/threads.ts";
import type { Holder, Use } from "./budget.ts";
import { IdleTime, needs } from "./idle-time.ts";
import type { Parts } from "./queue.ts";

/**
 * A worker with a batch speaks every few milliseconds. One that has died without an event is known
 * by a silence far longer than a starved machine causes. It is counted in checks, and not by the
 * clock, so that a stall of the whole process counts once.
 */
const SILENCE = { checkMs: 5000, checks: 6 };

/** What a worker tells the pool: that its idle time has run out, or that it has ended. */
type Events = { onIdle(): void; onEnd(failedToStart: boolean): void };

/** A worker. Its memory cannot shrink, so to release it is to end it. */
export class PoolWorker implements Runner, Holder, Warmth {
  /** The JavaScript kernel that it was started with, if any. It then runs no other. */
  readonly script: Code["script"];
  /** Whether it is kept with no limit of time. It has no table then. */
  isOnStandby = false;
  readonly idleTime: IdleTime;
  use: Use = "kept";
  bytes = 0;
  served = 0;
  onReply?: (reply: Reply) => void;
  private readonly parts: Parts;
  private readonly thread: Thread;
  private readonly events: Events;
  /** The names of the kernels that it has been sent. */
  private readonly kernels: Set<string> = new Set();
  private hasStarted = false;
  private hasEnded = false;
  private silentChecks = 0;
  private cancelCheck?: Cancel;

  /** Starts a worker, or throws. */
  constructor(parts: Parts, script: Code["script"], events: Events) {
    this.parts = parts;
    this.script = script;
    this.events = events;
    this.thread = parts.host.spawn<Reply>(
      (script ?? "") + WORKER,
      (reply) => this.hear(reply),
      () => this.release(),
    );
    this.idleTime = new IdleTime(parts, events.onIdle);
    this.becomeIdle();
  }

  /** Whether it has memory that nothing has needed for `idleTimeout`. It is given no more work then. */
  get hasOutlivedTable(): boolean {
    return this.bytes > 0 && this.idleTime.hasRunOut;
  }

  /** Stops its idle time, until it has had another batch. */
  standBy(): void {
    this.isOnStandby = true;
    this.idleTime.stop();
  }

  /** Counts its idle time from now, under the setting in force. */
  restartIdleTime(): void {
    this.idleTime.stop();
    if (this.use === "kept" && !this.isOnStandby) this.idleTime.start();
  }

  /** Only a worker with a batch keeps the process alive. */
  private becomeIdle(): void {
    this.cancelCheck?.();
    tryHost(() => this.thread.unref?.());
    this.idleTime.start();
  }

  private listen(): void {
    this.cancelCheck = this.parts.host.later(() => {
      if (++this.silentChecks < SILENCE.checks) this.listen();
      else this.release();
    }, SILENCE.checkMs);
  }

  private hear(reply: Reply): void {
    if (this.hasEnded) {
      for (const buffer of buffersOf(reply)) new Uint8Array(buffer).fill(0);
      return;
    }
    if (reply.kind === "failed") {
      // A table that did not fit says nothing against the next worker.
      this.hasStarted ||= !!reply.lackedMemory;
      this.release();
      return;
    }
    this.hasStarted = true;
    this.silentChecks = 0;
    // It is idle before any callback runs, since one may ask for memory or change the settings.
    if (reply.kind === "done") {
      this.parts.budget.hold(this, "kept", this.bytes);
      this.becomeIdle();
    }
    this.onReply?.(reply);
  }

  send(order: Order): void {
    const { budget } = this.parts;
    let message = order;
    if (order.kind === "run") {
      const { name, module } = order.code;
      const { blocks, shape } = order.batch;
      const bytes = blocks.length * shape.bytes;
      // A module is slow to send, and a worker keeps each.
      message = { ...order, code: this.kernels.has(name) ? { name } : { name, module } };
      this.kernels.add(name);
      this.isOnStandby = false;
      this.served += bytes;
      if (needs(shape.bytes, this.bytes)) this.idleTime.stop();
      this.listen();
      budget.hold(this, budget.useFor(shape.bytes), Math.max(this.bytes, bytes));
    }
    try {
      if (order.kind === "run") this.thread.ref?.();
      this.thread.postMessage(message, buffersOf(order));
    } catch {
      for (const buffer of buffersOf(order)) tryHost(() => new Uint8Array(buffer).fill(0));
      Promise.resolve().then(() => this.release());
    }
  }

  /** Ends it. A batch that it had comes back as failed. */
  release(): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    this.parts.budget.drop(this);
    this.idleTime.stop();
    this.cancelCheck?.();
    tryHost(() => this.thread.terminate());
    this.events.onEnd(this.use !== "kept" && !this.hasStarted);
    this.onReply?.({ kind: "failed" });
  }
}
