/** Tells deadlines that expire in the queue from clients that merely leave. */
import type { Call } from "./call.ts";

/** After so many aborts with no success between, the last success says nothing of the present. */
const ABORTS_IN_A_ROW = 8;

/** A busy thread fires timers late, so a call can succeed a little after the deadline of the others. */
const CLEARLY_OLDER = 1.1;

/**
 * Whether the pool is overloaded. A call that is aborted younger than the last success had time to
 * spare, so its client has left. And a success clearly older than an abort shows the same of that.
 */
export class Overload {
  /** The age of the aborted call that began the overload. It is `undefined` while there is none. */
  private beganAtAge?: number;
  private lastSuccessAge = 0;
  private abortsSinceSuccess = 0;

  /** Whether there is overload now. */
  get isOn(): boolean {
    return this.beganAtAge !== undefined;
  }

  /** Learns from a call that was aborted after it had mostly waited. */
  noteAbort({ age }: Call): void {
    const isDeadline = age >= this.lastSuccessAge || ++this.abortsSinceSuccess >= ABORTS_IN_A_ROW;
    if (isDeadline) this.beganAtAge ??= age;
  }

  /** Learns from a call that finished before its signal fired. */
  noteSuccess({ age }: Call): void {
    this.lastSuccessAge = age;
    this.abortsSinceSuccess = 0;
    if (age > CLEARLY_OLDER * (this.beganAtAge ?? Infinity)) this.end();
  }

  /** Notes that the backlog has gone. */
  end(): void {
    this.beganAtAge = undefined;
  }
}
