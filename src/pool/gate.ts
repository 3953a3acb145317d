/**
 * Where calls with a deadline are turned away under overload.
 *
 * In order of arrival, each would start just before its deadline, and none would finish. So once a
 * deadline has expired in the queue, those that have not begun are held here, and the newest is let
 * in whenever few are open. The gate never looks at what a call will do, so it treats all kinds of
 * login alike, and it never holds a call that has begun, so no work is buried.
 */
import type { Call } from "./call.ts";
import { TaskList } from "./list.ts";
import type { Task } from "./task.ts";

/** How many newer calls may be let in before the oldest is. Its signal may never fire. */
const MOST_PASSED = 7;

/** The gate. Until a deadline expires, every task goes straight to the list. */
export class Gate {
  readonly held: TaskList = new TaskList();
  /** The calls with a signal that are past it, each with its latest task. */
  private readonly open: Map<Call, Task> = new Map();
  private readonly list: TaskList;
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

  /** Lets calls in while fewer than `most` are open. With none left to let in, overload is over. */
  letIn(most: () => number): void {
    while (this.isShedding && this.open.size < most()) {
      const task = ++this.passed % (MOST_PASSED + 1) ? this.held.last : this.held.first;
      this.isShedding = !!task;
      if (!task) return;
      this.held.leave(task);
      task.call.takeNewTicket();
      this.pass(task);
    }
  }

  /** Stops counting a call as open. */
  forget(call: Call): void {
    this.open.delete(call);
  }
}
