/** The queue of async work on every host but workerd: who is admitted, and when work is handed out. */
import { busy } from "../../errors.ts";
import type { Cancel } from "../../host/idle.ts";
import { recover } from "../../host/killed.ts";
import { type Job, tableBytes } from "../job.ts";
import type { Source } from "../lanes/source.ts";
import type { Call } from "./call.ts";
import { Gate } from "./gate.ts";
import { LaneSteps } from "./lane-steps.ts";
import type { Parts, Queue, Whole } from "./queue.ts";
import { Room } from "./room.ts";
import type { Step } from "./step.ts";
import { WholeSteps } from "./whole-steps.ts";
import { Pool } from "./workers.ts";

const GATE_PAUSE_MS = 50;

/** The scheduler. */
export class Scheduler implements Queue {
  private readonly parts: Parts;
  private readonly pool: Pool;
  private readonly laneSteps: LaneSteps;
  private readonly wholeSteps: WholeSteps;
  /** Those that found the queue full. Each has until the end of the next dispatch to start. */
  private readonly unplaced: Step<unknown>[] = [];
  /** Calls that start with an oversize table have a gate of their own, so as to hold no other up. */
  private readonly gates = { ordinary: new Gate(), oversize: new Gate() };
  private readonly gateOf: WeakMap<Call, Gate> = new WeakMap();
  /** Whether the last dispatch left calls waiting. Until one has, a burst may yet all start. */
  private hasBacklog = false;
  private wakes = 0;
  private cancelWake?: Cancel;

  constructor(parts: Parts) {
    const wake = (): void => this.wake();
    this.parts = parts;
    this.pool = new Pool(parts);
    this.laneSteps = new LaneSteps(parts, this.pool, wake);
    this.wholeSteps = new WholeSteps(parts, wake);
  }

  lanes(call: Call, source: Source, job: Job): Promise<Uint8Array> {
    return this.enter(this.laneSteps.stepFor(call, source, job), tableBytes(job));
  }

  whole<T>(call: Call, work: Whole<T>): Promise<T> {
    return this.enter(this.wholeSteps.stepFor(call, work), work.bytes ?? 0);
  }

  /** Sends a step to its line, and waits for its end. Its arrival and its end may each let work start. */
  private async enter<T>(step: Step<T>, bytes: number): Promise<T> {
    const { call } = step;
    const size = this.parts.budget.isOversize(bytes) ? "oversize" : "ordinary";
    const gate = this.gateOf.get(call) ?? this.gates[size];
    this.gateOf.set(call, gate);
    step.onEnd(() => this.wake());
    step.report(0);
    step.attempt(() => {
      if (this.hasBacklog && call.isShutOut) throw busy();
      gate.enter(step);
      if (!call.admit()) this.unplaced.push(step);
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
    const { pool, parts } = this;
    const unplaced = this.unplaced.splice(0);
    recover();
    pool.dismissSurplus();
    this.letIn();
    this.startSteps();
    for (const step of unplaced) {
      if (!step.ended && !step.call.admit()) step.reject(busy());
    }
    this.hasBacklog = parts.counts.waiting > 0;
    pool.dismissUnwanted();
  }

  /**
   * Calls that start at once leave room for more. But what they will need next is not known yet, and
   * hooks have no limit, so the next are let in only when something else happens, or after a pause.
   */
  private letIn(): void {
    if (!Object.values(this.gates).filter((gate) => gate.letIn()).length) return;
    this.cancelWake?.();
    this.cancelWake = this.parts.host.later(() => this.wake(), GATE_PAUSE_MS, { keepsAlive: true });
  }

  private startSteps(): void {
    const { laneSteps, wholeSteps } = this;
    const room = new Room(this.parts.budget);
    const wholeIsOlder = wholeSteps.nextInNeed < laneSteps.nextInNeed;
    const olderFirst = wholeIsOlder ? [wholeSteps, laneSteps] : [laneSteps, wholeSteps];
    for (const steps of olderFirst) steps.dispatch(room);
  }

  /** A sync job takes its memory without waiting, so nothing need make way. */
  beforeSync(): void {}

  restartIdleTime(): void {
    for (const worker of this.pool.idle) worker.startIdleTime();
    this.pool.dismissUnwanted();
  }
}
