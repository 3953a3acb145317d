/** One piece of a call's work, from the time that it joins the queue until it ends, which it does once. */
import { isSmall, type KernelWork, Units } from "../batch/units.ts";
import type { Budget } from "./budget.ts";
import type { Call } from "./call.ts";

/** Work that is a function, and so is one unit. */
export type FunctionWork<T> = {
  /** Where it runs: on the calling thread, on the host's own threads, or in a hook of the program's. */
  where: "here" | "host" | "hook";
  /** The memory that it takes, if that is enough to count. */
  bytes?: number;
  /** Does the work. `pause` gives the event loop a turn, and throws once the call is aborted. */
  run(pause: () => Promise<void>): Promise<T>;
};

/** What an algorithm asks of the pool. */
export type Work<T> = KernelWork<T> | FunctionWork<T>;

/** Where a task is to run. Work for a kernel falls back from a worker to the calling thread. */
export type Place = FunctionWork<unknown>["where"] | "worker";

/** A `small` task takes a few milliseconds, and an `oversize` one more than the whole budget. */
export type Size = "small" | "ordinary" | "oversize";

/** The kind of seat that a task waits for. */
export type Seat = Place | Exclude<Size, "ordinary">;

/** Work in the queue, with the count of what is running and, at last, its outcome. */
export class Task<T = unknown> {
  readonly call: Call;
  readonly work: Work<T>;
  /** The memory of each of its units. */
  readonly bytes: number;
  /** Which of its units are out or back, if it is for a kernel. */
  readonly units?: Units<T>;
  readonly size: Size;
  place: Place;
  /** How many of its units are at work. */
  unitsAtWork = 0;
  /** The slices of the units that it has started since it last took a ticket. */
  served = 0;
  private outcome?: { value: T } | { reason: unknown };
  private readonly cleanUps: Set<() => void> = new Set();

  constructor(call: Call, work: Work<T>, budget: Budget) {
    const isForKernel = work.where === "kernel";
    this.call = call;
    this.work = work;
    this.bytes = isForKernel ? work.shape.bytes : (work.bytes ?? 0);
    this.units = isForKernel ? new Units(work) : undefined;
    this.place = isForKernel ? "worker" : work.where;
    if (isForKernel && isSmall(work)) this.size = "small";
    else this.size = budget.isOversize(this.bytes) ? "oversize" : "ordinary";
    call.tasks.add(this);
  }

  /** The smallest and the largest have seats of their own, so no size waits behind a very different one. */
  get seat(): Seat {
    return this.size === "ordinary" ? this.place : this.size;
  }

  /** Whether it waits for the budget. Even with no table, it would tie up what a worker has kept. */
  get waitsForRoom(): boolean {
    return this.size !== "small" && (this.bytes > 0 || this.place === "worker");
  }

  /** Whether it has its result or its error. */
  get ended(): boolean {
    return !!this.outcome;
  }

  /** Whether any of it is at work. */
  get atWork(): boolean {
    return this.unitsAtWork > 0;
  }

  /** How many of its units could start now. */
  get ready(): number {
    return this.ended ? 0 : (this.units?.ready ?? 1);
  }

  /** Notes that one more of its units is at work, or with -1 that one less is. */
  countUnit(change: 1 | -1): void {
    this.unitsAtWork += change;
    if (!this.ended) this.call.recount();
  }

  /** Once it has ended, returns its result or throws its error. */
  result(): T {
    if (this.outcome && "value" in this.outcome) return this.outcome.value;
    throw this.outcome?.reason;
  }

  /** Has `cleanUp` called when it ends, unless the function returned is called before. */
  onEnd(cleanUp: () => void): () => void {
    this.cleanUps.add(cleanUp);
    return () => this.cleanUps.delete(cleanUp);
  }

  /** Resolves once it has ended. It is apart from the task, as workerd's requests share no promise. */
  untilEnd(): Promise<void> {
    return new Promise((resolve) => (this.ended ? resolve() : this.onEnd(resolve)));
  }

  /** Runs part of the work, unless it has ended. An exception rejects it. */
  attempt(action: () => void): void {
    try {
      if (!this.ended) action();
    } catch (reason) {
      this.reject(reason);
    }
  }

  /** Reports progress, which may end it. */
  report(fraction: number): void {
    this.attempt(() => this.call.report(fraction));
  }

  /** Ends it with its result. A key is its call's to wipe or, if it comes too late, is wiped now. */
  resolve(value: T): void {
    if (value instanceof Uint8Array) {
      if (this.ended) value.fill(0);
      else this.call.secret(value);
    }
    this.end({ value });
  }

  /** Ends it with an error. */
  reject(reason: unknown): void {
    this.end({ reason });
  }

  /** Ends it as `work` does, unless it has ended by then. `whenOver` is called first either way. */
  async endWith(work: () => Promise<T>, whenOver: () => void): Promise<void> {
    try {
      const value = await work();
      whenOver();
      this.resolve(value);
    } catch (reason) {
      whenOver();
      this.reject(reason);
    }
  }

  private end(outcome: Task<T>["outcome"]): void {
    if (this.ended) return;
    this.outcome = outcome;
    this.call.tasks.delete(this);
    this.call.recount();
    for (const cleanUp of this.cleanUps) cleanUp();
    this.units?.close();
  }
}
