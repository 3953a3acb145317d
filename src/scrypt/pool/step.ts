/** One piece of a call's work, from the time that it joins a line until it ends, which it does once. */
import type { Call } from "./call.ts";
import type { Line } from "./line.ts";

/** What lines hold, in either queue. */
export class Step<T> {
  readonly call: Call;
  atWork = false;
  private line?: Line<unknown>;
  private outcome?: { value: T } | { reason: unknown };
  private readonly cleanUps: (() => void)[] = [];

  constructor(call: Call) {
    this.call = call;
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

  /** Joins a line, by its call's order of arrival. A line that has served that call puts it first. */
  waitIn(line: Line<unknown>): void {
    const { call } = this;
    this.line?.leave(this);
    this.line = line;
    if (call.servedIn.has(line)) line.serve(this);
    else line.join(this, !!call.signal, call.arrival);
  }

  /** Notes that work on it starts. It stays in its line only if it has `more` to start. */
  start(more = false): void {
    const line = this.line as Line<unknown>;
    line.serve(this);
    if (!more) line.leave(this);
    this.call.servedIn.add(line);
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
    const { call, line } = this;
    this.outcome = outcome;
    line?.leave(this);
    call.steps.delete(this);
    call.recount();
    if (call.hasExpired) for (const each of [line, ...Array.from(call.servedIn)]) each?.expired();
    for (const cleanUp of this.cleanUps.splice(0)) cleanUp();
  }
}
