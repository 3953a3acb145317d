/** The one record of an async call, from its admission until it settles. */

import { type Control, onAbort, part, type Report, watch } from "../base/control.ts";
import { type Secret, secrets } from "../base/secrets.ts";
import type { Host } from "../host/host.ts";
import type { SettingsInForce } from "./settings.ts";

/** Where a call stands. It is `outside` until admitted, and once settled. */
type State = "outside" | "waiting" | "running";

/** How many of an engine's calls are in each state, and how many tickets they have taken. */
export type Counts = Record<Exclude<State, "outside"> | "tickets", number>;

/** What a call must know of a task of its own. */
type OwnTask = { atWork: boolean; report(fraction: number): void; reject(reason: unknown): void };

/** One call of the library. However many tasks it takes, it is admitted or refused once. */
export class Call {
  /** Its place in the list. The lowest is served first. */
  ticket = 0;
  /** Whether work on it has started. */
  hasBegun = false;
  readonly signal?: AbortSignal;
  /** Whether its caller asks for progress, or may stop it. */
  readonly isWatched: boolean;
  readonly secret: Secret;
  /** Its tasks that wait or are at work. Only `calibrate` has several at once. */
  readonly tasks: Set<OwnTask> = new Set();
  /** Reports progress through the part that it is in, and throws once the call must stop. */
  report: Report;
  /** Tells the queue that it has settled. */
  onSettled?: () => void;
  private readonly parts: { host: Host; settings: SettingsInForce; counts: Counts };
  private readonly cleanUps: (() => void)[];
  private state: State = "outside";
  private isAdmitted = false;
  private since = 0;
  private admittedAt?: number;
  /** The milliseconds that it has spent waiting, less those that it has spent running. */
  private excessWait = 0;

  constructor(parts: Call["parts"], control: Control | undefined) {
    const [secret, wipe] = secrets();
    this.parts = parts;
    this.report = watch(control);
    this.takeNewTicket();
    this.signal = control?.signal;
    this.isWatched = !!(control?.signal || control?.onProgress);
    this.secret = secret;
    this.cleanUps = [onAbort(this.signal, () => this.stopTasks()), wipe];
  }

  /** Once its signal is aborted, a report makes each task reject with the reason. */
  private stopTasks(): void {
    for (const task of this.tasks) task.report(0);
  }

  /** Goes behind every call that there is. */
  takeNewTicket(): void {
    this.ticket = this.parts.counts.tickets++;
  }

  private get isQueueFull(): boolean {
    const { counts, settings } = this.parts;
    return counts.waiting >= settings.maxQueue;
  }

  /**
   * Whether it must be refused even if its first task could start at once. Otherwise calls whose
   * first task is cheap would take all the places, since their next task could not be refused.
   */
  get isShutOut(): boolean {
    return !this.isAdmitted && this.isQueueFull && this.parts.counts.waiting > 0;
  }

  /** Takes a place in the queue, if it needs one and there is one. */
  admit(): boolean {
    this.isAdmitted ||= !this.isQueueFull;
    this.recount();
    return this.isAdmitted;
  }

  /** Brings its state into line with its tasks. One that need not wait needs no place. */
  recount(): void {
    const atWork = Array.from(this.tasks).some((task) => task.atWork);
    this.hasBegun ||= atWork;
    this.isAdmitted ||= atWork;
    if (!this.isAdmitted) return;
    // Between tasks, its own code is running.
    this.moveTo(atWork || !this.tasks.size ? "running" : "waiting");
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
    this.admittedAt ??= now;
  }

  /** The milliseconds since it was admitted. */
  get age(): number {
    const now = this.parts.host.wallClock();
    return now - (this.admittedAt ?? now);
  }

  /** Whether it was aborted after it had spent most of its time waiting. */
  get hasExpired(): boolean {
    if (!this.signal?.aborted || !this.isAdmitted) return false;
    return !this.hasBegun || this.excessWait > 0;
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

  /** Stops counting it. If it goes on, its next move counts it again. */
  setAside(): void {
    this.moveTo("outside");
  }

  /** Ends it: stops any task that is left, lets go of its signal, and wipes its secrets. */
  settle(): void {
    // Nothing waits on these tasks any more, so they need no reason.
    for (const task of this.tasks) task.reject(undefined);
    this.setAside();
    for (const cleanUp of this.cleanUps) cleanUp();
    this.onSettled?.();
  }
}
