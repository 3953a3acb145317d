/** The steps that wait for one kind of seat, in the order of their calls' tickets. */

type Ticketed = { call: { ticket: number } };

/** A line. */
export class Line<T extends Ticketed> {
  /** How much must wait here, in lanes or in whole steps, for no seat to go short of work. */
  readonly enough: () => number;
  private readonly waiting: T[] = [];

  /** With less than two whole steps, other lines would run dry while this one's seat is taken. */
  constructor(enough: () => number = () => 2) {
    this.enough = enough;
  }

  /** The steps, in the order in which they will be served. */
  get steps(): readonly T[] {
    return this.waiting;
  }

  /** How many steps are in it. */
  get size(): number {
    return this.waiting.length;
  }

  /** The step that is next. */
  get first(): T | undefined {
    return this.waiting[0];
  }

  /** Puts a step behind all whose ticket is no later than its own. */
  join(step: T): void {
    const { waiting } = this;
    let ahead = waiting.length;
    while (ahead && waiting[ahead - 1].call.ticket > step.call.ticket) ahead--;
    waiting.splice(ahead, 0, step);
  }

  /** Takes a step out, if it is in. */
  leave(step: T): void {
    const index = this.waiting.indexOf(step);
    if (index >= 0) this.waiting.splice(index, 1);
  }
}
