/** The queue of async work on every host but workerd: who is admitted, and when work is handed out. */
import { busy } from "../../errors.ts";
import { recover } from "../../host/killed.ts";
import type { Job } from "../job.ts";
import type { Source } from "../lanes/source.ts";
import { Entry } from "./entry.ts";
import { LaneCalls } from "./lane-calls.ts";
import type { Caller, Parts, Queue, Whole } from "./queue.ts";
import { WholeCalls } from "./whole-calls.ts";
import { Pool } from "./workers.ts";

/** The scheduler. */
export class Scheduler implements Queue {
  private readonly parts: Parts;
  private readonly pool: Pool;
  private readonly laneCalls: LaneCalls;
  private readonly wholeCalls: WholeCalls;
  /** Those that found the queue full. Each has until the end of the next dispatch to start. */
  private readonly unplaced: Entry<unknown>[] = [];
  private entries = 0;
  private wakes = 0;

  constructor(parts: Parts) {
    const wake = (): void => this.wake();
    this.parts = parts;
    this.pool = new Pool(parts);
    this.laneCalls = new LaneCalls(parts, this.pool, wake);
    this.wholeCalls = new WholeCalls(parts, wake);
  }

  lanes(caller: Caller, source: Source, job: Job): Promise<Uint8Array> {
    return this.enter(caller, (entry) => this.laneCalls.add(entry, source, job));
  }

  whole<T>(caller: Caller, work: Whole<T>): Promise<T> {
    return this.enter<T>(caller, (entry) => this.wholeCalls.add(entry, work));
  }

  /** Opens an entry that `add` puts in a line. Its arrival and its end may each let work start. */
  private enter<T>(caller: Caller, add: (entry: Entry<T>) => void): Promise<T> {
    const entry = new Entry<T>(caller, this.entries++);
    entry.report(0);
    entry.attempt(() => {
      entry.onEnd(() => this.wake());
      add(entry);
      if (!this.parts.calls.admit(entry.ticket)) this.unplaced.push(entry);
      this.wake();
    });
    return entry.promise;
  }

  /**
   * Dispatches in a microtask: callbacks cannot re-enter it, and calls made together can share a
   * batch. Of several wakes the last one counts, so one that a host has dropped blocks no other.
   */
  wake(): void {
    const own = ++this.wakes;
    Promise.resolve().then(() => own === this.wakes && this.dispatch());
  }

  private dispatch(): void {
    const { budget, calls } = this.parts;
    const unplaced = this.unplaced.splice(0);
    recover();
    budget.trim();
    this.pool.dismissSurplus();
    // The two share one budget. While the older waits for room, the other takes none.
    const { laneCalls, wholeCalls } = this;
    if (wholeCalls.nextInNeed < laneCalls.nextInNeed) laneCalls.dispatch(wholeCalls.dispatch(true));
    else wholeCalls.dispatch(laneCalls.dispatch(true));
    for (const entry of unplaced) {
      if (!entry.ended && !calls.admit(entry.ticket)) entry.reject(busy());
    }
    this.pool.dismissUnwanted();
  }

  /** A sync job takes its memory without waiting, so nothing need make way. */
  beforeSync(): void {}

  restartIdleTime(): void {
    for (const worker of this.pool.idle) worker.standBy();
    this.pool.dismissUnwanted();
  }
}
