/** The queue on every host but workerd: who is admitted, and which seat each task gets. */

import { MIB } from "../base/checks.ts";
import { busy } from "../base/errors.ts";
import { MAX_WIDTH } from "../batch/code.ts";
import type { Runner } from "../batch/messages.ts";
import { runner } from "../batch/runner.ts";
import { SMALL, slicesOf } from "../batch/units.ts";
import { isForKernel, type KernelTask, moveHere, sendBatch, waitingBeside } from "./batches.ts";
import type { Call } from "./call.ts";
import { PATIENCE_MS, type Parts, Queue, type Start } from "./queue.ts";
import type { FunctionWork, Seat, Task, Work } from "./task.ts";
import { Workers } from "./workers.ts";

/**
 * The most work, which is about a quarter of a second, and the largest table that a process's first
 * call runs on the calling thread. Memory there is freed only by a full collection.
 */
const FIRST_CALL = { slices: 128, bytes: 32 * MIB };

/** A queue whose tasks run on workers, on the host's threads, or in turns on the calling thread. */
export class Scheduler extends Queue {
  private readonly workers: Workers;
  /** What has each kind of seat, but for the workers. */
  private readonly seated: Partial<Record<Seat, Set<unknown>>> = {};
  /** For the seats that are on the calling thread. They take turns there. */
  private readonly runners: Partial<Record<Seat, Runner>> = {};
  /** Those that found the queue full. Each has until the end of the next dispatch to start. */
  private readonly unplaced: Task[] = [];
  /** Whether the last dispatch left calls waiting. Until one has, a burst may yet all start. */
  private leftWaiting = false;
  private wakes = 0;
  /** Set from a process's first task until the first dispatch. */
  private isStarting = false;

  constructor(parts: Parts) {
    super(parts);
    this.workers = new Workers(parts, () => this.wake());
  }

  async run<T>(call: Call, work: Work<T>): Promise<T> {
    this.isStarting ||= !call.ticket && !call.hasBegun;
    const task = this.newTask(call, work);
    task.attempt(() => {
      if (this.leftWaiting && call.isShutOut) throw busy();
      this.gate.enter(task);
      if (!call.admit()) this.unplaced.push(task);
      this.wake();
    });
    await task.untilEnd();
    return task.result();
  }

  /**
   * Dispatches in a microtask: callbacks cannot re-enter it, and calls made together can share a
   * batch. Of several wakes the last one counts, so one that a host has dropped blocks no other.
   */
  override wake(): void {
    const own = ++this.wakes;
    const { nextTurn } = this.parts.host;
    // A first call has just compiled and checked a kernel, so timers get a turn before more is done.
    // But a call that is to be refused is refused at once.
    const ready =
      this.isStarting && !this.unplaced.length ? nextTurn().then(nextTurn) : Promise.resolve();
    ready.then(() => own === this.wakes && this.dispatch());
  }

  private dispatch(): void {
    this.isStarting = false;
    const unplaced = this.unplaced.splice(0);
    this.startTasks();
    for (const task of unplaced) {
      if (!task.ended && !task.call.admit()) task.reject(busy());
    }
    this.leftWaiting = this.parts.counts.waiting > 0;
    this.evict();
    this.workers.lend({ tasksWait: !!(this.list.first ?? this.gate.held.first) });
  }

  override get workerCount(): number {
    return this.workers.count;
  }

  protected override restartIdleTime(): void {
    super.restartIdleTime();
    this.workers.restartIdleTime();
  }

  protected override evict(): void {
    this.workers.evict();
    super.evict();
  }

  protected get mostOpen(): number {
    // A full batch for each worker, and one more call, whose task may be elsewhere.
    return (MAX_WIDTH + 1) * Math.max(2, this.parts.settings.workers);
  }

  private isFree(seat: Seat): boolean {
    const seats = seat === "hook" ? this.hookSeats : seat === "host" ? this.parts.host.cores() : 1;
    return (this.seated[seat]?.size ?? 0) < seats;
  }

  /** Takes a seat, and returns the function that gives it up. That may be called twice. */
  private sit(seat: Seat, task: Task): () => void {
    this.seated[seat] ??= new Set();
    const seated = this.seated[seat].add(task);
    return () => {
      seated.delete(task);
      this.wake();
    };
  }

  protected startFor(task: Task): Start | undefined {
    if (!isForKernel(task)) {
      return this.isFree(task.seat) ? () => this.startFunction(task) : undefined;
    }
    if (this.waitsForWorker(task)) return this.onFreeWorker(task);
    const seat = task.seat === "worker" ? "here" : task.seat;
    if (this.isFree(seat) && this.parts.spaces.hasFree(task.work.kernel.code)) {
      return (room) => this.startHere(seat, task, room);
    }
    const maySpill = task.size === "small" && task.place === "worker";
    return maySpill && this.isWorthAWorker(task) ? this.onFreeWorker(task) : undefined;
  }

  /** Whether a task would rather wait for a worker than run on the calling thread. */
  private waitsForWorker(task: KernelTask): boolean {
    const { place, size } = task;
    if (place !== "worker" || size === "small" || this.isFirstAndShort(task)) return false;
    const { most, onOversize } = this.workers;
    // A worker with an oversize table will not be free for long.
    return most > (size === "oversize" ? 0 : onOversize);
  }

  /** A script or a serverless function makes one call, and a worker's start would be much of its time. */
  private isFirstAndShort({ work, bytes }: KernelTask): boolean {
    const isShort = work.units === 1 && slicesOf(work) <= FIRST_CALL.slices;
    return this.parts.counts.tickets === 1 && isShort && bytes <= FIRST_CALL.bytes;
  }

  private onFreeWorker(task: KernelTask): Start | undefined {
    return this.workers.free > 0 ? (room) => this.startOnWorker(task, room) : undefined;
  }

  /** Whether enough small tasks wait to make a batch that is not small. */
  private isWorthAWorker(task: KernelTask): boolean {
    const batch = waitingBeside(task, this.list).partners.slice(0, MAX_WIDTH);
    return batch.reduce((slices, { work }) => slices + slicesOf(work), 0) > SMALL;
  }

  /** Every core is used before a batch widens, and no unit waits for a partner. */
  private startOnWorker(task: KernelTask, room: number): void {
    const { kernel, shape } = task.work;
    const { all, partners } = waitingBeside(task, this.list);
    // This batch leaves units and room for as many others as could start beside it.
    const fitting = task.bytes ? Math.floor(room / task.bytes) : Infinity;
    const batches = Math.min(this.workers.free, all, fitting);
    const worker = this.workers.take(kernel.code, room - (batches - 1) * task.bytes);
    if (!worker) {
      // Idle workers that cannot take it would be offered to it for ever.
      if (this.workers.free > 0) moveHere(task, this.list);
      return;
    }
    const share = Math.min(partners.length, Math.ceil(all / batches));
    const width = kernel.widthFor(shape, share, Math.max(room / batches, worker.bytes), worker);
    sendBatch(worker, partners.slice(0, width), this.list, () => () => this.wake());
  }

  private startHere(seat: Seat, task: KernelTask, room: number): void {
    const { spaces, host } = this.parts;
    const { kernel, shape } = task.work;
    const { partners } = waitingBeside(task, this.list);
    const warmth = spaces.warmth(kernel.code, task.bytes);
    const width = kernel.widthFor(shape, partners.length, room, warmth);
    const here: Runner = this.runners[seat] ?? {
      send: runner(spaces.open.bind(spaces), (reply) => here.onReply?.(reply), host.nextTurn, 1),
    };
    this.runners[seat] = here;
    sendBatch(here, partners.slice(0, width), this.list, () => this.sit(seat, task));
  }

  private startFunction(task: Task): void {
    const { host, budget } = this.parts;
    const work = task.work as FunctionWork<unknown>;
    this.list.leave(task);
    task.countUnit(1);
    const memory = budget.reserve(task.bytes);
    const stand = this.sit(task.seat, task);

    // Work that cannot be stopped outlives an aborted call, and keeps its seat until it is over.
    const unseat = (): void => {
      budget.drop(memory);
      stand();
    };
    const pause = async (): Promise<void> => {
      await host.nextTurn();
      // Nothing sees this error, since the task has rejected already.
      if (task.ended) throw new Error("ended");
    };
    // The work starts after this dispatch, which it could re-enter, and which makes room for it.
    const run = (): Promise<unknown> =>
      Promise.resolve().then(() => (task.ended ? undefined : work.run(pause)));
    task.endWith(run, task.place === "hook" ? this.watchHook(task, unseat) : unseat);
  }

  /** Sees that a hook holds nothing for longer than {@link PATIENCE_MS}. It returns what its end must call. */
  private watchHook(task: Task, unseat: () => void): () => void {
    const isScarce = this.hookSeats < Infinity;
    // No timer would free its seat, if a bound were set while it hangs.
    if (!isScarce) unseat();
    const giveUp = (): void => {
      if (!task.ended) this.gate.forget(task.call);
      unseat();
    };
    const holdsAnything = isScarce || !!task.call.signal;
    const cancel = holdsAnything
      ? this.parts.host.later(giveUp, PATIENCE_MS, { keepsAlive: true })
      : undefined;
    const whenOver = (): void => {
      cancel?.();
      unseat();
    };
    if (!isScarce || !cancel) task.onEnd(whenOver);
    return whenOver;
  }
}
