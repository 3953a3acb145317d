/** The queue of async work: one list, and the one loop that starts its tasks. */
import type { Host } from "../host/host.ts";
import { recover } from "../host/killed.ts";
import type { Budget } from "./budget.ts";
import type { Call, Counts } from "./call.ts";
import { Gate } from "./gate.ts";
import { TaskList } from "./list.ts";
import type { SettingsInForce } from "./settings.ts";
import type { Spaces } from "./spaces.ts";
import { type Seat, Task, type Work } from "./task.ts";

/** The parts of an engine that a queue works with. */
export type Parts = {
  host: Host;
  settings: SettingsInForce;
  budget: Budget;
  spaces: Spaces;
  counts: Counts;
};

/** Starts units of a task in a seat that is free, in at most `room` bytes. */
export type Start = (room: number) => void;

/**
 * The most milliseconds for which a hook keeps its seat, and its call a slot at the gate. It may
 * never settle, and must not stop all logins. But if an abort freed the seat at once, clients that
 * leave could start any number.
 */
export const PATIENCE_MS = 2000;

/** A queue. What its seats are, and who drives the work in them, depends on the host. */
export abstract class Queue {
  protected readonly parts: Parts;
  protected readonly list: TaskList = new TaskList();
  protected readonly gate: Gate = new Gate(this.list);

  constructor(parts: Parts) {
    this.parts = parts;
  }

  /** Does work in its turn, or rejects with `BUSY`. A key that it gives is wiped when its call settles. */
  abstract run<T>(call: Call, work: Work<T>): Promise<T>;

  /** How many workers are alive. */
  get workerCount(): number {
    return 0;
  }

  /** Looks again for work that can start. */
  wake(): void {}

  /** Makes way for a sync job. */
  beforeSync(): void {}

  /** Puts changed settings into effect. */
  reconfigure({ idleTimeoutChanged }: { idleTimeoutChanged: boolean }): void {
    if (idleTimeoutChanged) this.restartIdleTime();
    this.evict();
    this.wake();
  }

  /** Counts idle time from now, under the setting in force. */
  protected restartIdleTime(): void {
    this.parts.spaces.restartIdleTime();
  }

  /**
   * Gives up what is only kept, and is in the way or no longer wanted. It comes after the starting
   * of tasks, so it can never take what one of them has just been promised.
   */
  protected evict(): void {
    this.parts.spaces.evict();
  }

  /** The way to start a task, if there is a seat for it. */
  protected abstract startFor(task: Task): Start | undefined;

  /** How many calls with a signal may be open under overload. It is just enough to fill the seats. */
  protected abstract get mostOpen(): number;

  /**
   * How many hooks may run at once. They are held back only so that a bound on the queue can take
   * effect. Four is the size of Node's thread pool, where a hook's addon would run.
   */
  protected get hookSeats(): number {
    const { host, settings } = this.parts;
    return settings.maxQueue === Infinity ? Infinity : Math.max(host.cores(), 4);
  }

  /** A task for some work. Its end, and its call's, may each let other work start. */
  protected newTask<T>(call: Call, work: Work<T>): Task<T> {
    const task = new Task(call, work, this.parts.budget);
    task.onEnd(() => {
      this.gate.leave(task);
      this.wake();
    });
    call.onSettled ??= () => {
      this.gate.settle(call);
      this.wake();
    };
    task.report(0);
    return task;
  }

  /**
   * Goes down the list, and starts all that can start. A task whose seat is taken is skipped. The
   * first that lacks memory claims all that comes free, or a stream of smaller ones could starve it.
   */
  protected startTasks(): void {
    const { list, parts } = this;
    const stuck: Set<Seat> = new Set();
    let isClaimed = false;

    const tryToStart = (task: Task): boolean => {
      const start = this.startFor(task);
      if (!start) return false;
      const room = parts.budget.roomFor(task.bytes);
      if (task.waitsForRoom && (isClaimed || room < task.bytes)) {
        // An oversize table waits only for another, and holds no other up.
        isClaimed ||= !parts.budget.isOversize(task.bytes);
        return false;
      }
      start(isClaimed ? task.bytes : Math.max(room, task.bytes));
      return true;
    };

    recover();
    this.gate.letIn(() => this.mostOpen);
    for (const task of list.from()) {
      if (stuck.has(task.seat)) continue;
      task.attempt(() => {
        while (list.has(task) && task.ready && !stuck.has(task.seat)) {
          if (!tryToStart(task)) stuck.add(task.seat);
        }
      });
      if (list.seats.every((seat) => stuck.has(seat))) return;
    }
  }
}
