/** The queue of async work on every host but workerd: who is admitted, and when work is handed out. */
import { busy } from "../../errors.ts";
import { recover } from "../../host/killed.ts";
import type { Job } from "../job.ts";
import type { Source } from "../lanes/source.ts";
import { LaneStep } from "./batches.ts";
import type { Call } from "./call.ts";
import { LaneSteps } from "./lane-steps.ts";
import type { Parts, Queue, Whole } from "./queue.ts";
import { Room } from "./room.ts";
import type { Step } from "./step.ts";
import { WholeStep, WholeSteps } from "./whole-steps.ts";
import { Pool } from "./workers.ts";

/** The scheduler. */
export class Scheduler implements Queue {
  private readonly parts: Parts;
  private readonly pool: Pool;
  private readonly laneSteps: LaneSteps;
  private readonly wholeSteps: WholeSteps;
  /** Those that found the queue full. Each has until the end of the next dispatch to start. */
  private readonly unplaced: Step<unknown>[] = [];
  private wakes = 0;

  constructor(parts: Parts) {
    const wake = (): void => this.wake();
    this.parts = parts;
    this.pool = new Pool(parts);
    this.laneSteps = new LaneSteps(parts, this.pool, wake);
    this.wholeSteps = new WholeSteps(parts, this.laneSteps, wake);
  }

  lanes(call: Call, source: Source, job: Job): Promise<Uint8Array> {
    return this.enter(new LaneStep(call, source, job), this.laneSteps);
  }

  whole<T>(call: Call, work: Whole<T>): Promise<T> {
    return this.enter(new WholeStep(call, work), this.wholeSteps);
  }

  /** Puts a step in a line, and waits for its end. Its arrival and its end may each let work start. */
  private async enter<T, S>(step: S & Step<T>, lines: { add(step: S): void }): Promise<T> {
    step.onEnd(() => this.wake());
    step.report(0);
    step.attempt(() => {
      if (step.call.isShutOut) throw busy();
      lines.add(step);
      if (!step.call.admit()) this.unplaced.push(step);
      this.wake();
    });
    await step.untilEnd();
    return step.result();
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
    const { laneSteps, wholeSteps, pool } = this;
    const unplaced = this.unplaced.splice(0);
    recover();
    pool.dismissSurplus();
    const room = new Room(this.parts.budget);
    const wholeIsOlder = wholeSteps.nextInNeed < laneSteps.nextInNeed;
    const olderFirst = wholeIsOlder ? [wholeSteps, laneSteps] : [laneSteps, wholeSteps];
    for (const steps of olderFirst) steps.dispatch(room);
    for (const step of unplaced) {
      if (!step.ended && !step.call.admit()) step.reject(busy());
    }
    pool.dismissUnwanted();
  }

  /** A sync job takes its memory without waiting, so nothing need make way. */
  beforeSync(): void {}

  restartIdleTime(): void {
    for (const worker of this.pool.idle) worker.startIdleTime();
    this.pool.dismissUnwanted();
  }
}
