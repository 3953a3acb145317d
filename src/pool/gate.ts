/**
 * Where calls with a deadline are turned away under overload.
 *
 * In order of arrival, each would start just before its deadline, and none would finish. So once a
 * deadline has expired in the queue, those that have not begun are held here, and the newest is let
 * in whenever few are open. The gate never looks at what a call will do, so it treats all kinds of
 * login alike, and it never holds a call that has begun, so no work is buried.
 *
 * Many open calls fill wide batches, but each waits behind the others, and under a short deadline
 * all would be late. So the gate narrows when a call that it let in is late, and widens when not.
 */
import type { Call } from "./call.ts";
import { TaskList } from "./list.ts";
import { Overload } from "./overload.ts";
import type { Task } from "./task.ts";

/** How many newer calls may be let in before the oldest is. Its signal may never fire. */
const MOST_PASSED = 7;

/** How many calls must be in time to win back the slot that a late one costs. */
const IN_TIME_PER_SLOT = 16;

/** The part of its slots that the gate always keeps. It is one for each worker. */
const LEAST_SHARE = 1 / 5;

/** Holds calls back under overload. At other times, every task goes straight to the list. */
export class Gate {
  readonly held: TaskList = new TaskList();
  /** The calls with a signal that are past it, each with its latest task. */
  private readonly open: Map<Call, Task> = new Map();
  private readonly list: TaskList;
  /** The open calls that were the newest when let in, and so had all of their time. */
  private readonly fresh: WeakSet<Call> = new WeakSet();
  /** How many fewer than the most may be open. */
  private lostSlots = 0;
  private readonly overload: Overload = new Overload();
  /** The hooks that are past it, by their calls' signal. */
  private readonly hooks: WeakMap<AbortSignal, Set<Task>> = new WeakMap();
  private passed = 0;

  constructor(list: TaskList) {
    this.list = list;
  }

  /** Sends a task to the list, now or later. */
  enter(task: Task): void {
    if (this.overload.isOn && this.mayHold(task.call)) this.held.join(task);
    else this.pass(task);
  }

  /** A call with the signal of a running hook is that hook's own, and so is work that has begun. */
  private mayHold({ signal, hasBegun }: Call): boolean {
    if (!signal || hasBegun) return false;
    for (const hook of this.hooks.get(signal) ?? []) if (hook.atWork) return false;
    return true;
  }

  private pass(task: Task): void {
    const { signal } = task.call;
    this.list.join(task);
    if (!signal) return;
    this.open.set(task.call, task);
    if (task.place !== "hook") return;
    const hooks = this.hooks.get(signal) ?? new Set();
    this.hooks.set(signal, hooks.add(task));
    task.onEnd(() => hooks.delete(task));
  }

  /** Takes a task out, on whichever side it waits. If its deadline expired there, overload has begun. */
  leave(task: Task): void {
    this.held.leave(task);
    this.list.leave(task);
    if (!task.call.hasExpired || this.overload.isOn) return;
    this.overload.noteAbort(task.call);
    if (this.overload.isOn) this.holdWaiting();
  }

  private holdWaiting(): void {
    this.passed = 0;
    for (const [call, task] of this.open) {
      if (!this.list.has(task) || !this.mayHold(call)) continue;
      this.open.delete(call);
      this.list.leave(task);
      this.held.join(task);
    }
  }

  private slotsOf(most: number): number {
    this.lostSlots = Math.min(this.lostSlots, most - Math.ceil(most * LEAST_SHARE));
    return most - this.lostSlots;
  }

  /** Lets calls in while it has slots, of at most `most`. With none left to let in, overload is over. */
  letIn(most: () => number): void {
    while (this.overload.isOn && this.open.size < this.slotsOf(most())) {
      const isNewest = ++this.passed % (MOST_PASSED + 1) > 0;
      const task = isNewest ? this.held.last : this.held.first;
      if (!task) {
        this.overload.end();
        return;
      }
      if (isNewest) this.fresh.add(task.call);
      this.held.leave(task);
      task.call.takeNewTicket();
      this.pass(task);
    }
  }

  /** Stops counting a call as open. If it has another task, that counts it again. */
  forget(call: Call): void {
    this.open.delete(call);
  }

  /** Learns from how a call has ended. If that shows that there is no overload, none is held. */
  settle(call: Call): void {
    const { signal, hasBegun } = call;
    if (this.fresh.delete(call)) {
      const change = signal?.aborted ? 1 : -1 / IN_TIME_PER_SLOT;
      this.lostSlots = Math.max(0, this.lostSlots + change);
    }
    this.forget(call);
    if (signal && hasBegun && !signal.aborted) this.overload.noteSuccess(call);
    if (this.overload.isOn) return;
    for (const task of this.held.from()) {
      this.held.leave(task);
      this.pass(task);
    }
  }
}
