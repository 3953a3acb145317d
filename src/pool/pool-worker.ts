/** The life of one worker, which is ended when it is idle, silent, broken or in the way. */
import { type Code, MAX_THREADS } from "../batch/code.ts";
import type { Warmth } from "../batch/kernel.ts";
import {
  buffersOf,
  type Order,
  type Reply,
  type Runner,
  type WorkerOrder,
  type WorkerReply,
} from "../batch/messages.ts";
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

/** A batch that other workers could help with: its code, and the most threads that it has parts for. */
type Sharing = { code: Code; threads: number };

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
  /** Set while it has such a batch, and while it is lent to one. */
  sharing?: Sharing;
  helpsWith?: Sharing;
  private onReturned?: () => void;
  private isRecalled = false;
  /** Whether its memory is shared. Its first table decides, since a second memory would double it. */
  private isShared = false;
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
    this.thread = parts.host.spawn<WorkerReply>(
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

  private hear(reply: WorkerReply): void {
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
    if (reply.kind !== "progress") {
      this.sharing = undefined;
      this.helpsWith = undefined;
      this.parts.budget.hold(this, "kept", this.bytes);
      this.becomeIdle();
    }
    if (reply.kind === "returned") this.onReturned?.();
    else this.onReply?.(reply);
  }

  /** Takes it out of the idle, for work on tables of this size. */
  private occupy(use: Use, table: number, bytes: number): void {
    this.isOnStandby = false;
    if (needs(table, this.bytes)) this.idleTime.stop();
    this.parts.budget.hold(this, use, Math.max(this.bytes, bytes));
    tryHost(() => this.thread.ref?.());
  }

  /** A kernel's code as it is posted. A module is slow to send, and a worker keeps each. */
  private forWorker(code: Code, isShared: boolean): Code {
    const name = isShared ? `shared ${code.name}` : code.name;
    if (this.kernels.has(name)) return { name, isShared };
    this.kernels.add(name);
    return { name, isShared, module: isShared ? code.forSharedMemory?.() : code.module };
  }

  send(order: Order): void {
    if (order.kind !== "run") {
      this.post(order);
      return;
    }
    const { code, batch } = order;
    const { parts, bytes: table } = batch.shape;
    this.isShared ||= !this.bytes && !!parts && !!code.forSharedMemory?.();
    if (this.isShared && parts)
      this.sharing = { code, threads: Math.min(parts.count, MAX_THREADS) };
    this.served += batch.blocks.length * table;
    this.occupy(this.parts.budget.useFor(table), table, batch.blocks.length * table);
    this.listen();
    this.post({ ...order, code: this.forWorker(code, this.isShared) });
  }

  /** Has it help with another's batch, over a channel between them. */
  lendTo({ sharing }: PoolWorker, link: object, onReturned: () => void): void {
    Object.assign(this, { helpsWith: sharing, onReturned, isRecalled: false });
    this.occupy("working", 0, 0);
    const code = this.forWorker((sharing as Sharing).code, true);
    this.post({ kind: "help", code, link: link as never });
  }

  /** Asks it back from a loan. A helper says nothing to the pool until then. */
  recall(): void {
    if (this.isRecalled) return;
    this.isRecalled = true;
    this.listen();
    this.post({ kind: "recall" });
  }

  /** Posts an order. If that fails, the worker is ended. */
  post(order: WorkerOrder): void {
    if (this.hasEnded) return;
    try {
      this.thread.postMessage(order, "link" in order ? [order.link] : buffersOf(order));
    } catch {
      for (const buffer of buffersOf(order)) tryHost(() => new Uint8Array(buffer).fill(0));
      Promise.resolve().then(() => this.release());
    }
  }

  /** Ends it. A batch that it had comes back as failed. */
  release(): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    this.sharing = undefined;
    this.parts.budget.drop(this);
    this.idleTime.stop();
    this.cancelCheck?.();
    tryHost(() => this.thread.terminate());
    this.events.onEnd(this.use !== "kept" && !this.hasStarted);
    this.onReply?.({ kind: "failed" });
  }
}
