/** The one record of an async call, from its admission until it settles. */
import type { Host } from "../../host/host.ts";
import { type Control, onAbort, part, type Report, watch } from "../control.ts";
import { type Secret, secrets } from "../secrets.ts";
import type { Settings } from "../settings.ts";
import type { Line } from "./line.ts";

/**
 * Where a call stands. It is `waiting` for its first step to start, and `resuming` while it waits
 * for a later one. Both count against `maxQueue`. It is `outside` until admitted, and once settled.
 */
type State = "outside" | "waiting" | "running" | "resuming";

/** How many of an engine's calls are in each state, and how many there have been. */
export type Counts = Record<Exclude<State, "outside"> | "arrivals", number>;

/** What a call must know of a step that it has in a queue. */
type OwnStep = { atWork: boolean; report(fraction: number): void; reject(reason: unknown): void };

/** One call of the library. However many steps it takes, it is admitted or refused once. */
export class Call {
  /** How many calls came before it. */
  readonly arrival: number;
  readonly signal?: AbortSignal;
  readonly secret: Secret;
  /** The lines in which it has been served. */
  readonly servedIn: Set<Line<unknown>> = new Set();
  /** Its steps that are in a line or at work. Only `calibrate` has several at once. */
  readonly steps: Set<OwnStep> = new Set();
  /** Reports progress through the part that it is in, and throws once the call must stop. */
  report: Report;
  private readonly parts: { host: Host; settings: Settings; counts: Counts };
  private readonly cleanUps: (() => void)[];
  private state: State = "outside";
  private isAdmitted = false;
  private since = 0;
  /** The milliseconds that it has spent waiting, less those that it has spent running. */
  private excessWait = 0;

  constructor(parts: Call["parts"], control: Control | undefined) {
    const [secret, wipe] = secrets();
    this.parts = parts;
    this.report = watch(control);
    this.arrival = parts.counts.arrivals++;
    this.signal = control?.signal;
    this.secret = secret;
    const stopListening = onAbort(this.signal, () => {
      for (const step of this.steps) step.report(0);
    });
    this.cleanUps = [stopListening, wipe];
  }

  private get isQueueFull(): boolean {
    const { counts, settings } = this.parts;
    return counts.waiting + counts.resuming >= settings.maxQueue;
  }

  /**
   * Whether it must be refused even if its first step could start at once. That step may be cheap,
   * and the next could not be refused, so such calls would otherwise pile up without bound.
   */
  get isShutOut(): boolean {
    return !this.isAdmitted && this.isQueueFull && this.parts.counts.resuming > 0;
  }

  /** Takes a place in the queue, if it needs one and there is one. */
  admit(): boolean {
    this.isAdmitted ||= !this.isQueueFull;
    this.recount();
    return this.isAdmitted;
  }

  /** Brings its state into line with its steps. One that need not wait needs no place. */
  recount(): void {
    const atWork = Array.from(this.steps).some((step) => step.atWork);
    this.isAdmitted ||= atWork;
    if (!this.isAdmitted) return;
    // Between steps, its own code is running.
    if (atWork || !this.steps.size) this.moveTo("running");
    else this.moveTo(this.servedIn.size ? "resuming" : "waiting");
  }

  private moveTo(state: State): void {
    const { counts, host } = this.parts;
    const now = host.wallClock();
    if (this.state !== "outside") {
      counts[this.state]--;
      this.excessWait += this.state === "running" ? this.since - now : now - this.since;
    }
    if (state !== "outside") counts[state]++;
    this.state = state;
    this.since = now;
  }

  /** Whether it was aborted after it had spent most of its time waiting. */
  get hasExpired(): boolean {
    if (!this.signal?.aborted || !this.isAdmitted) return false;
    return !this.servedIn.size || this.excessWait > 0;
  }

  /** Runs `body` with the reports confined to one part of the progress. */
  async inPart<T>(from: number, share: number, body: () => Promise<T>): Promise<T> {
    const whole = this.report;
    this.report = part(whole, from, share);
    try {
      return await body();
    } finally {
      this.report = whole;
    }
  }

  /** Stops counting it. If it was only thought to be gone, its next move counts it again. */
  setAside(): void {
    this.moveTo("outside");
  }

  /** Ends it: stops any step that is left, lets go of its signal, and wipes its secrets. */
  settle(): void {
    // Nothing waits on these steps any more, so they need no reason.
    for (const step of this.steps) step.reject(undefined);
    this.setAside();
    for (const cleanUp of this.cleanUps) cleanUp();
  }
}
