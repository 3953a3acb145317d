/**
 * The queue on workerd, where concurrent requests share 128 MB but may not share promises or
 * timers, and where a request can be dropped at any `await` without its `finally` running.
 *
 * So there is one seat for all work but hooks, and each request polls for its task's turn and then
 * drives it. One that is no longer heard from loses its seat to the next, which finishes its job
 * and wipes the table.
 */

import { busy, killed } from "../base/errors.ts";
import { slicesOf, type Units } from "../batch/units.ts";
import { guarded, recover } from "../host/killed.ts";
import type { Call } from "./call.ts";
import { openRun } from "./direct.ts";
import { PATIENCE_MS, Queue, type Start } from "./queue.ts";
import type { FunctionWork, Task, Work } from "./task.ts";

/** What is known of a task's request. */
type Request = {
  /** How often it has run since the task arrived, and the wall clock's time of the last. */
  beats: number;
  heardAt: number;
  /** Whether it has been given up on, so that its task neither waits nor has a seat. */
  isAbandoned?: boolean;
  /** Runs the next slice of its job on a kernel, once that has started. */
  advance?(): void;
};

const POLLS_UNTIL_ABANDONED = 50;

/** A timer costs a millisecond, so a job rests only after so many slices. */
const SLICES_PER_REST = 8;

/** A queue whose requests poll for their turn, and drive their own work. */
export class EdgeQueue extends Queue {
  private readonly requests: WeakMap<Task, Request> = new WeakMap();
  private readonly working: Set<Task> = new Set();
  /** A hook may be waiting on the network, and must hold no other work up. */
  private readonly hooks: Set<Task> = new Set();

  protected get mostOpen(): number {
    return 3;
  }

  private seatsOf(task: Task): Set<Task> {
    return task.place === "hook" ? this.hooks : this.working;
  }

  private requestOf(task: Task): Request {
    return this.requests.get(task) as Request;
  }

  protected startFor(task: Task): Start | undefined {
    const seated = this.seatsOf(task);
    if (seated.size >= (task.place === "hook" ? this.hookSeats : 1)) return undefined;
    return () => {
      seated.add(task);
      this.list.leave(task);
      task.countUnit(1);
    };
  }

  async run<T>(call: Call, work: Work<T>): Promise<T> {
    const task = this.newTask(call, work);
    this.requests.set(task, { beats: 0, heardAt: this.parts.host.wallClock() });
    if (task.ended) return task.result();
    // A task may end while its request is away, which may never be back to settle the call.
    task.onEnd(() => this.setAside(call));
    task.attempt(() => this.arrive(task));
    while (!task.ended && !task.atWork) await this.waitForSeat(task);
    if (task.ended) this.seatsOf(task).delete(task);
    else if (task.units) await this.driveKernel(task, task.units);
    else await this.driveFunction(task, work as FunctionWork<T>);
    return task.result();
  }

  /** Runs the job in progress, if any, to its end, so that its memory is free. */
  override beforeSync(): void {
    for (const task of this.working) {
      const { advance } = this.requestOf(task);
      while (advance && !task.ended) advance();
    }
  }

  private arrive(task: Task): void {
    const { call } = task;
    this.abandonSilent(this.hooks, this.working);
    if (!call.admit()) this.abandonSilent(this.list.from(), this.gate.held.from());
    if (call.isShutOut) throw busy();
    this.gate.enter(task);
    this.startTasks();
    if (!call.admit()) throw busy();
  }

  private async waitForSeat(task: Task): Promise<void> {
    const request = this.requestOf(task);
    for (let still = 0; !task.ended && !task.atWork; ) {
      const [ahead] = Array.from(this.working);
      const beats = ahead && this.requestOf(ahead).beats;
      await this.pause(task);
      still = this.working.has(ahead) && this.requestOf(ahead).beats === beats ? still + 1 : 0;
      if (still > POLLS_UNTIL_ABANDONED) this.abandon(ahead);
      // A hook at work does not poll, so only the clock can judge it.
      this.abandonSilent(this.hooks);
      if (request.isAbandoned && !task.ended) {
        request.isAbandoned = false;
        this.gate.enter(task);
        task.call.recount();
      }
      if (!task.ended) this.startTasks();
    }
  }

  /** Gives up on the first tasks of each group, for as long as they have been silent too long. */
  private abandonSilent(...groups: Iterable<Task>[]): void {
    const now = this.parts.host.wallClock();
    for (const tasks of groups) {
      for (const task of tasks) {
        if (now - this.requestOf(task).heardAt <= PATIENCE_MS) break;
        this.abandon(task);
      }
    }
  }

  /** Gives up on a call. If it was only slow, it finds its key made, or joins the queue again. */
  private abandon(task: Task): void {
    if (this.working.has(task)) this.beforeSync();
    this.requestOf(task).isAbandoned = true;
    if (this.seatsOf(task).delete(task)) task.countUnit(-1);
    this.gate.leave(task);
    this.setAside(task.call);
  }

  private setAside(call: Call): void {
    this.gate.forget(call);
    call.setAside();
  }

  private async pause(task: Task): Promise<void> {
    await this.parts.host.nextTurn();
    recover();
    const request = this.requestOf(task);
    request.beats++;
    request.heardAt = this.parts.host.wallClock();
    task.report(0);
  }

  private async driveKernel<T>(task: Task<T>, units: Units<T>): Promise<void> {
    const run = openRun(this.parts, units);
    task.onEnd(() => {
      run.close();
      this.working.delete(task);
    });
    const slice = (): void => {
      const result = run.advance();
      if (result !== undefined) task.resolve(result);
    };
    const onKilled = (): void => {
      task.reject(killed());
      run.close();
      task.call.settle();
    };
    const advance = (): void => guarded(() => task.attempt(slice), onKilled);
    this.requestOf(task).advance = advance;

    const slices = units.work.units * slicesOf(units.work);
    for (let rested = 0; !task.ended; task.report(units.done)) {
      advance();
      if (!task.ended && (units.done - rested) * slices >= SLICES_PER_REST) {
        rested = units.done;
        await this.pause(task);
      }
    }
  }

  private async driveFunction<T>(task: Task<T>, { where, run }: FunctionWork<T>): Promise<void> {
    const { budget, settings } = this.parts;
    const pause = async (): Promise<void> => {
      await this.pause(task);
      if (task.ended) task.result();
    };
    // A request that is dropped would never give memory back, so what is kept only makes way.
    const memory = budget.reserve(Math.min(task.bytes, settings.memory));
    this.evict();
    budget.drop(memory);
    const over = task.endWith(
      () => run(pause),
      () => this.seatsOf(task).delete(task),
    );
    // Our own work is waited for, so that its request lasts until it has stopped and been wiped.
    await (where === "hook" ? task.untilEnd() : over);
  }
}
