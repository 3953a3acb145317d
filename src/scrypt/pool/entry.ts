/** A piece of async work from the time that it is queued until it settles, which it does once. */
import { onAbort } from "../control.ts";
import type { Calls, Ticket } from "./calls.ts";
import type { Line } from "./line.ts";
import type { Caller } from "./queue.ts";

/** What the scheduler's lines hold. */
export class Entry<T> {
  readonly ticket: Ticket;
  /** How many entries came before it. */
  readonly number: number;
  readonly promise: Promise<T>;
  private readonly watch: Caller["watch"];
  private readonly cleanUps: (() => void)[] = [];
  private settle?: { resolve(value: T): void; reject(reason: unknown): void };

  constructor({ ticket, watch }: Caller, number: number) {
    this.number = number;
    this.ticket = ticket;
    this.watch = watch;
    this.promise = new Promise((resolve, reject) => {
      this.settle = { resolve, reject };
    });
    this.attempt(() => this.onEnd(onAbort(watch.signal, () => this.report(0))));
  }

  /** Whether it has settled. */
  get ended(): boolean {
    return !this.settle;
  }

  /** Whether it can be aborted. */
  get hasSignal(): boolean {
    return !!this.watch.signal;
  }

  /** Has `cleanUp` called when it settles. */
  onEnd(cleanUp: () => void): void {
    this.cleanUps.push(cleanUp);
  }

  /** Puts `item`, which stands for this entry, in a line until the entry settles. */
  waitIn<Item>(line: Line<Item>, item: Item, calls: Calls): void {
    if (this.ticket.started === undefined) line.join(item, this.hasSignal);
    else line.serve(item);
    this.onEnd(() => {
      line.leave(item);
      if (this.watch.signal?.aborted && calls.mostlyWaited(this.ticket)) line.expired();
      // Its place in the queue is free before the next dispatch, and not only once its call ends.
      if (this.ticket.started === undefined) calls.forget(this.ticket);
    });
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
    this.attempt(() => this.watch.report(fraction));
  }

  /** Ends it with its result. A key that comes too late is wiped. */
  resolve(value: T): void {
    if (this.ended && value instanceof Uint8Array) value.fill(0);
    this.end()?.resolve(value);
  }

  /** Ends it with an error. */
  reject(reason: unknown): void {
    this.end()?.reject(reason);
  }

  private end(): Entry<T>["settle"] {
    const { settle } = this;
    this.settle = undefined;
    for (const cleanUp of this.cleanUps.splice(0)) cleanUp();
    return settle;
  }
}
