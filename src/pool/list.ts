/** Tasks in the order of their calls' tickets. It is linked, so that any can leave at no cost. */
import type { Seat, Task } from "./task.ts";

type Link = { task: Task; ticket: number; seat: Seat; before?: Link; after?: Link };

/** The waiting tasks, and how many wait for each kind of seat. */
export class TaskList {
  private readonly links: Map<Task, Link> = new Map();
  private readonly counts: Map<Seat, number> = new Map();
  private head?: Link;
  private tail?: Link;

  /** The task with the earliest ticket. */
  get first(): Task | undefined {
    return this.head?.task;
  }

  /** The task with the latest. */
  get last(): Task | undefined {
    return this.tail?.task;
  }

  /** The kinds of seat that its tasks wait for. */
  get seats(): Seat[] {
    return Array.from(this.counts.keys());
  }

  /** Whether a task is in it. */
  has(task: Task): boolean {
    return this.links.has(task);
  }

  /** Its tasks in order, from `start` on. Tasks may leave meanwhile. */
  *from(start: Task | undefined = this.first): Generator<Task> {
    for (let link = start && this.links.get(start); link; link = link.after) {
      if (this.links.get(link.task) === link) yield link.task;
    }
  }

  /** The last link with no later ticket. A new call's is near the end, and an old call's near the start. */
  private lastUpTo(ticket: number): Link | undefined {
    for (let [early, late] = [this.head, this.tail]; early && late; ) {
      if (late.ticket <= ticket) return late;
      if (early.ticket > ticket) return early.before;
      [early, late] = [early.after, late.before];
    }
    return undefined;
  }

  private connect(before: Link | undefined, after: Link | undefined): void {
    if (before) before.after = after;
    else this.head = after;
    if (after) after.before = before;
    else this.tail = before;
  }

  private count(seat: Seat, change: number): void {
    const count = (this.counts.get(seat) ?? 0) + change;
    if (count) this.counts.set(seat, count);
    else this.counts.delete(seat);
  }

  /** Puts a task, or moves it, behind all whose ticket is no later than its call's. */
  join(task: Task): void {
    this.leave(task);
    const link = { task, ticket: task.call.ticket, seat: task.seat };
    const before = this.lastUpTo(link.ticket);
    this.connect(link, before ? before.after : this.head);
    this.connect(before, link);
    this.links.set(task, link);
    this.count(link.seat, 1);
  }

  /** Takes a task out, if it is in. */
  leave(task: Task): void {
    const link = this.links.get(task);
    if (!link) return;
    this.connect(link.before, link.after);
    this.links.delete(task);
    this.count(link.seat, -1);
  }
}
