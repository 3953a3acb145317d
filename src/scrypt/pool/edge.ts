/**
 * The queue on workerd, where concurrent requests share 128 MB but may not share promises or
 * timers, and where a request can be dropped at any `await` without its `finally` running.
 *
 * So one piece of work runs at a time, and every call waits on timers of its own. A call that is no
 * longer heard from loses its turn to the next, which finishes any job of its and wipes the table.
 */
import { busy, killed } from "../../errors.ts";
import { guarded, recover } from "../../host/killed.ts";
import { type Job, work } from "../job.ts";
import { SLICE } from "../lanes/batch.ts";
import { openRun, type Run } from "../lanes/direct.ts";
import type { Source } from "../lanes/source.ts";
import { Line } from "./line.ts";
import type { Caller, Parts, Queue, Whole } from "./queue.ts";

type Outcome = { key: Uint8Array } | { error: unknown };

type Turn = {
  caller: Caller;
  /** How often its own request has run since it arrived, and the wall clock's time of the last. */
  beats: number;
  heardAt: number;
  /** Its job, if it has one on a kernel, and how that ended. */
  run?: Run;
  outcome?: Outcome;
};

const POLLS_UNTIL_ABANDONED = 50;

/** A call that would be refused cannot poll, so it judges the others by the clock. */
const MS_UNTIL_ABANDONED = 2000;

/** A timer costs a millisecond, so a job rests only after this much of its work, as N·r·p. */
const WORK_PER_REST = 4 * SLICE;

/** The queue. */
export class EdgeQueue implements Queue {
  private readonly parts: Parts;
  private readonly line: Line<Turn> = new Line();
  private current?: Turn;

  constructor(parts: Parts) {
    this.parts = parts;
  }

  async lanes(caller: Caller, source: Source, job: Job): Promise<Uint8Array> {
    const run = openRun(this.parts, source, job);
    const turn = this.arrive(caller, run);
    try {
      if (!this.begin(turn)) await this.waitFor(turn);
      for (let rested = 0; !turn.outcome; ) {
        this.advance(turn, run);
        if (!turn.outcome && (run.done() - rested) * work(job) >= WORK_PER_REST) {
          rested = run.done();
          await this.pause(turn);
        }
        caller.watch.report(run.done());
      }
    } catch (error) {
      if (turn.outcome && "key" in turn.outcome) turn.outcome.key.fill(0);
      this.end(turn, { error });
    }
    const outcome = turn.outcome as Outcome;
    if ("error" in outcome) throw outcome.error;
    return outcome.key;
  }

  async whole<T>(caller: Caller, whole: Whole<T>): Promise<T> {
    const turn = this.arrive(caller);
    try {
      if (!this.begin(turn)) await this.waitFor(turn);
      // The program's own check may be waiting on the network, and must hold no other up.
      if (whole.place === "program") this.end(turn);
      this.parts.budget.trim(whole.bytes);
      return await whole.run(() => this.pause(turn));
    } finally {
      this.end(turn);
    }
  }

  /** Runs the job in progress, if any, to its end, so that its memory is free. */
  beforeSync(): void {
    const turn = this.current;
    while (turn?.run && !turn.outcome) this.advance(turn, turn.run);
  }

  /** Each call looks for its own turn. */
  wake(): void {}

  /** There are no workers. */
  restartIdleTime(): void {}

  private arrive(caller: Caller, run?: Run): Turn {
    return { caller, run, beats: 0, heardAt: this.parts.host.wallClock() };
  }

  /** Gives the turn to a call, if it is free and the call is next. */
  private begin(turn: Turn): boolean {
    const { line } = this;
    const { ticket, watch } = turn.caller;
    if (!line.has(turn)) {
      if (ticket.started === undefined) line.join(turn, !!watch.signal);
      else line.serve(turn);
    }
    if (this.current || line.first() !== turn) return false;
    line.serve(turn);
    line.leave(turn);
    this.current = turn;
    this.parts.calls.start(ticket);
    return true;
  }

  private async waitFor(turn: Turn): Promise<void> {
    const { calls, host } = this.parts;
    const { ticket } = turn.caller;
    if (!calls.admit(ticket)) {
      const gone = ({ heardAt }: Turn): boolean => host.wallClock() - heardAt > MS_UNTIL_ABANDONED;
      for (const other of [this.current, ...Array.from(this.line.order())]) {
        if (other && gone(other)) this.abandon(other);
      }
    }
    for (let still = 0; !this.begin(turn); ) {
      if (!calls.admit(ticket)) throw busy();
      const ahead = this.current ?? (this.line.first() as Turn);
      const { beats } = ahead;
      await this.pause(turn);
      still = ahead.beats === beats ? still + 1 : 0;
      if (still > POLLS_UNTIL_ABANDONED) {
        still = 0;
        this.abandon(ahead);
      }
    }
  }

  /** Gives up on a call. If it was only slow, it finds its key made, or joins the line again. */
  private abandon(turn: Turn): void {
    if (turn === this.current) this.beforeSync();
    this.line.leave(turn);
    if (turn === this.current) this.current = undefined;
    this.parts.calls.forget(turn.caller.ticket);
  }

  private async pause(turn: Turn): Promise<void> {
    await this.parts.host.nextTurn();
    recover();
    turn.beats++;
    turn.heardAt = this.parts.host.wallClock();
    turn.caller.watch.report(0);
  }

  private advance(turn: Turn, run: Run): void {
    const slice = (): void => {
      try {
        const key = run.advance();
        if (key) this.end(turn, { key });
      } catch (error) {
        this.end(turn, { error });
      }
    };
    guarded(slice, () => {
      this.end(turn, { error: killed() });
      this.parts.calls.forget(turn.caller.ticket);
      turn.caller.wipe();
    });
  }

  private end(turn: Turn, outcome?: Outcome): void {
    const { ticket, watch } = turn.caller;
    turn.run?.close();
    turn.outcome = outcome;
    this.line.leave(turn);
    if (this.current === turn) this.current = undefined;
    if (watch.signal?.aborted && this.parts.calls.mostlyWaited(ticket)) this.line.expired();
  }
}
