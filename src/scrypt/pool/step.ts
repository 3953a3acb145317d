/** One piece of a call's work, from the time that it joins a line until it ends, which it does once. */
import type { Call } from "./call.ts";
import type { Line } from "./line.ts";

/** What lines hold, in either queue. */
export class Step<T> {
  readonly call: Call;
  atWork = false;
  /** The line that it is in, or is bound for. */
  line: Line<Step<unknown>>;
  isInLine = false;
  private outcome?: { value: T } | { reason: unknown };
  private readonly cleanUps: (() => void)[] = [];

  constructor(call: Call, line: Line<Step<unknown>>) {
    this.call = call;
    this.line = line;
    call.steps.add(this);
  }

  /** Whether it has its result or its error. */
  get ended(): boolean {
    return !!this.outcome;
  }

  /** Once it has ended, returns its result or throws its error. */
  result(): T {
    if (this.outcome && "value" in this.outcome) return this.outcome.value;
    throw this.outcome?.reason;
  }

  /** Has `cleanUp` called when it ends. */
  onEnd(cleanUp: () => void): void {
    this.cleanUps.push(cleanUp);
  }

  /** Resolves once it has ended. It is apart from the step, as workerd's requests share no promise. */
  untilEnd(): Promise<void> {
    return new Promise((resolve) => (this.ended ? resolve() : this.onEnd(resolve)));
  }

  /** How much of it the gate counts as waiting, in the units of its line's `enough`. */
  get backlog(): number {
    return this.isInLine ? 1 : 0;
  }

  /** Joins its line, or moves to another, at the place that its call's ticket gives it. */
  wait(line: Line<Step<unknown>> = this.line): void {
    this.leaveLine();
    this.line = line;
    this.isInLine = true;
    line.join(this);
  }

  /** Leaves its line, if it is in it. */
  leaveLine(): void {
    if (this.isInLine) this.line.leave(this);
    this.isInLine = false;
  }

  /** Notes that work on it starts. It stays in its line only if it has `more` to start. */
  start(more = false): void {
    if (!more) this.leaveLine();
    this.atWork = true;
    this.call.recount();
  }

  /** Notes that none of it is at work for now. */
  rest(): void {
    if (this.ended) return;
    this.atWork = false;
    this.call.recount();
  }

  /** Runs part of the work, unless it has ended. An exception rejects it. */
  attempt(action: () => void): void {
    try {
      if (!this.ended) action();
    } catch (reason) {
      this.reject(reason);
    }
  }

  /** Reports progress, which may end it. */
  report(fraction: number): void {
    this.attempt(() => this.call.report(fraction));
  }

  /** Ends it with its result. A key is its call's to wipe or, if it comes too late, is wiped now. */
  resolve(value: T): void {
    if (value instanceof Uint8Array) {
      if (this.ended) value.fill(0);
      else this.call.secret(value);
    }
    this.end({ value });
  }

  /** Ends it with an error. */
  reject(reason: unknown): void {
    this.end({ reason });
  }

  /** Ends it as `work` does, unless it has ended by then. `whenOver` is called first either way. */
  async endWith(work: () => Promise<T>, whenOver: () => void): Promise<void> {
    try {
      const value = await work();
      whenOver();
      this.resolve(value);
    } catch (reason) {
      whenOver();
      this.reject(reason);
    }
  }

  private end(outcome: Step<T>["outcome"]): void {
    if (this.ended) return;
    const { call } = this;
    this.outcome = outcome;
    this.leaveLine();
    call.steps.delete(this);
    call.recount();
    for (const cleanUp of this.cleanUps.splice(0)) cleanUp();
  }
}
