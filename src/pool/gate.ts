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
import type { Task } from "./task.ts";

/** How many newer calls may be let in before the oldest is. Its signal may never fire. */
const MOST_PASSED = 7;

/** How many calls must be in time to win back the place that a late one costs. */
const IN_TIME_PER_PLACE = 16;

/** The part of its places that the gate always keeps. It is one for each worker. */
const LEAST_SHARE = 1 / 5;

/** The gate. Until a deadline expires, every task goes straight to the list. */
export class Gate {
  readonly held: TaskList = new TaskList();
  /** The calls with a signal that are past it, each with its latest task. */
  private readonly open: Map<Call, Task> = new Map();
  private readonly list: TaskList;
  /** The open calls that were the newest when let in, and so had all of their time. */
  private readonly fresh: Set<Call> = new Set();
  /** How many fewer than the most may be open. */
  private lostPlaces = 0;
  private isShedding = false;
  private passed = 0;

  constructor(list: TaskList) {
    this.list = list;
  }

  /** Sends a task to the list, now or later. */
  enter(task: Task): void {
    const { signal, hasBegun } = task.call;
    if (signal && this.isShedding && !hasBegun) this.held.join(task);
    else this.pass(task);
  }

  private pass(task: Task): void {
    if (task.call.signal) this.open.set(task.call, task);
    this.list.join(task);
  }

  /** Takes a task out, on whichever side it waits. If its deadline expired there, overload has begun. */
  leave(task: Task): void {
    this.held.leave(task);
    this.list.leave(task);
    if (task.call.hasExpired && !this.isShedding) this.startShedding();
  }

  private startShedding(): void {
    this.isShedding = true;
    this.passed = 0;
    for (const [call, task] of this.open) {
      if (call.hasBegun || !this.list.has(task)) continue;
      this.open.delete(call);
      this.list.leave(task);
      this.held.join(task);
    }
  }

  private placesOf(most: number): number {
    this.lostPlaces = Math.min(this.lostPlaces, most - Math.ceil(most * LEAST_SHARE));
    return most - this.lostPlaces;
  }

  /** Lets calls in while it has places, of at most `most`. With none left to let in, overload is over. */
  letIn(most: () => number): void {
    while (this.isShedding && this.open.size < this.placesOf(most())) {
      const isNewest = ++this.passed % (MOST_PASSED + 1) > 0;
      const task = isNewest ? this.held.last : this.held.first;
      this.isShedding = !!task;
      if (!task) return;
      if (isNewest) this.fresh.add(task.call);
      this.held.leave(task);
      task.call.takeNewTicket();
      this.pass(task);
    }
  }

  /** Stops counting a call as open, and learns from how it ended. */
  forget(call: Call): void {
    this.open.delete(call);
    if (!this.fresh.delete(call)) return;
    const change = call.signal?.aborted ? 1 : -1 / IN_TIME_PER_PLACE;
    this.lostPlaces = Math.max(0, this.lostPlaces + change);
  }
}
