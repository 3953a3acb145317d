/**
 * The order of service.
 *
 * Calls that this line has served come first, so that no work is done for nothing. The rest start in
 * order of arrival until a deadline expires in the line. In that order each would then start just
 * before its own deadline, and none would finish. So, until the line has drained, calls with a
 * signal start newest first, and those with none keep their place.
 */

/** How many newer calls may start in a row before the oldest does. Its signal may never fire. */
const MOST_PASSED = 7;

/** The calls that wait for one kind of seat. */
export class Line<T> {
  private readonly underWay: Set<T> = new Set();
  /** These two are in order of arrival. */
  private readonly withSignal: T[] = [];
  private readonly withNone: T[] = [];
  /** For each call in those, its arrival, and what `gone` will be once all that it found ahead are. */
  private readonly places: Map<T, { arrival: number; due: number }> = new Map();
  /** How many calls have left those. */
  private gone = 0;
  private newestFirst = false;
  private passed = 0;

  /** How many calls are in it. */
  get size(): number {
    return this.underWay.size + this.places.size;
  }

  /** Whether a call is in it. */
  has(call: T): boolean {
    return this.underWay.has(call) || this.places.has(call);
  }

  private placeOf(call: T): { arrival: number; due: number } {
    return this.places.get(call) as { arrival: number; due: number };
  }

  /** Puts a call behind all whose `arrival` is no later than its own. */
  join(call: T, hasSignal: boolean, arrival: number): void {
    this.leave(call);
    const [signalled, others] = [this.withSignal, this.withNone].map((calls) => {
      let ahead = calls.length;
      while (ahead && this.placeOf(calls[ahead - 1]).arrival > arrival) ahead--;
      return ahead;
    });
    this.places.set(call, { arrival, due: this.gone + signalled + others });
    if (hasSignal) this.withSignal.splice(signalled, 0, call);
    else this.withNone.splice(others, 0, call);
  }

  /** Notes that a call has been served. It stays, ahead of all that have not, until it leaves. */
  serve(call: T): void {
    if (this.underWay.has(call)) return;
    if (call === this.withSignal[0]) this.passed = 0;
    else if (this.newestFirst && this.withSignal.includes(call)) this.passed++;
    this.leave(call);
    this.underWay.add(call);
  }

  /** Takes a call out, if it is in. */
  leave(call: T): void {
    this.underWay.delete(call);
    if (!this.places.delete(call)) return;
    this.gone++;
    for (const calls of [this.withSignal, this.withNone]) {
      const index = calls.indexOf(call);
      if (index >= 0) calls.splice(index, 1);
    }
    if (!this.places.size) Object.assign(this, { newestFirst: false, passed: 0 });
  }

  /** Notes that a call's deadline has expired for want of a seat. */
  expired(): void {
    this.newestFirst = this.places.size > 0;
  }

  /** The calls, in the order in which they would be served. The line must not change meanwhile. */
  *order(): Generator<T, undefined> {
    yield* this.underWay;
    const { withSignal, withNone, newestFirst } = this;
    let { passed } = this;
    let [none, oldest, newest] = [0, 0, withSignal.length - 1];
    for (let { gone } = this; gone < this.gone + this.places.size; gone++) {
      // To keep its place is to start once as many calls have gone as had arrived before it.
      const isDue = (call: T): boolean =>
        oldest > newest ||
        (newestFirst
          ? this.placeOf(call).due <= gone
          : this.placeOf(call).arrival <= this.placeOf(withSignal[oldest]).arrival);
      if (none < withNone.length && isDue(withNone[none])) {
        yield withNone[none++];
      } else if (newestFirst && passed < MOST_PASSED) {
        passed++;
        yield withSignal[newest--];
      } else {
        passed = 0;
        yield withSignal[oldest++];
      }
    }
  }

  /** The call that is next. */
  first(): T | undefined {
    return this.size ? this.order().next().value : undefined;
  }
}
