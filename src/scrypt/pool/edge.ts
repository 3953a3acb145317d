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
import type { Call } from "./call.ts";
import {
  hookSeats,
  newTrack,
  PATIENCE_MS,
  type Parts,
  type Queue,
  type Track,
  type Whole,
} from "./queue.ts";
import { Step } from "./step.ts";

/** A step that its own request drives. */
class EdgeStep<T = unknown> extends Step<T> {
  /** How often that request has run since the step arrived, and the wall clock's time of the last. */
  beats = 0;
  heardAt = 0;
  /** Its job, if it has one on a kernel. */
  run?: Run;
}

const POLLS_UNTIL_ABANDONED = 50;

/** A timer costs a millisecond, so a job rests only after this much of its work, as N·r·p. */
const WORK_PER_REST = 4 * SLICE;

/** The queue. */
export class EdgeQueue implements Queue {
  private readonly parts: Parts;
  private readonly work: Track<EdgeStep> = newTrack(() => 1);
  /** A hook may be waiting on the network, and must hold no other work up. */
  private readonly hooks: Track<EdgeStep>;

  constructor(parts: Parts) {
    this.parts = parts;
    this.hooks = newTrack(() => hookSeats(parts));
  }

  async lanes(call: Call, source: Source, job: Job): Promise<Uint8Array> {
    const run = openRun(this.parts, source, job);
    const step = new EdgeStep<Uint8Array>(call);
    step.run = run;
    step.onEnd(() => {
      run.close();
      this.work.seated.delete(step);
    });
    if (!this.arrive(this.work, step)) await this.waitFor(this.work, step);
    for (let rested = 0; !step.ended; step.report(run.done())) {
      this.advance(step, run);
      if (!step.ended && (run.done() - rested) * work(job) >= WORK_PER_REST) {
        rested = run.done();
        await this.pause(step);
      }
    }
    return step.result();
  }

  async whole<T>(call: Call, { place, bytes = 0, run }: Whole<T>): Promise<T> {
    const { budget, settings } = this.parts;
    const track = place === "hook" ? this.hooks : this.work;
    const step = new EdgeStep<T>(call);
    if (!this.arrive(track, step)) await this.waitFor(track, step);
    if (step.ended) return step.result();
    const pause = async (): Promise<void> => {
      await this.pause(step);
      if (step.ended) step.result();
    };
    // A request that is dropped would never give memory back, so what is kept only makes way.
    budget.drop(budget.reserve(Math.min(bytes, settings.memory)));
    const over = step.endWith(
      () => run(pause),
      () => track.seated.delete(step),
    );
    // Our own work is waited for, so that its request lasts until it has stopped and been wiped.
    await (place === "hook" ? step.untilEnd() : over);
    return step.result();
  }

  /** Runs the job in progress, if any, to its end, so that its memory is free. */
  beforeSync(): void {
    for (const step of this.work.seated) {
      while (step.run && !step.ended) this.advance(step, step.run);
    }
  }

  /** Each call looks for its own turn. */
  wake(): void {}

  /** There are no workers. */
  restartIdleTime(): void {}

  /** Puts a step in line. It is true if that need not wait, as it has a seat or has been refused. */
  private arrive(track: Track<EdgeStep>, step: EdgeStep): boolean {
    step.heardAt = this.parts.host.wallClock();
    step.report(0);
    step.attempt(() => {
      this.abandonSilent(this.hooks);
      if (!step.call.admit()) this.abandonSilent(this.work);
      if (step.call.isShutOut) throw busy();
    });
    return this.begin(track, step);
  }

  /** Seats a step, if there is a seat and it is next. It is true once the step need wait no more. */
  private begin({ line, seated, seats }: Track<EdgeStep>, step: EdgeStep): boolean {
    step.attempt(() => {
      if (!line.has(step)) step.waitIn(line);
      if (seated.size < seats() && line.first() === step) {
        seated.add(step);
        step.start();
      } else if (!step.call.admit()) {
        throw busy();
      }
    });
    return step.ended || step.atWork;
  }

  private async waitFor(track: Track<EdgeStep>, step: EdgeStep): Promise<void> {
    let still = 0;
    do {
      const isFull = track.seated.size >= track.seats();
      const [ahead] = isFull ? Array.from(track.seated) : [track.line.first()];
      const beats = ahead?.beats;
      await this.pause(step);
      still = ahead?.beats === beats ? still + 1 : 0;
      // A hook at work does not poll, so only the clock can judge it.
      if (isFull && track === this.hooks) {
        this.abandonSilent(track);
      } else if (ahead && still > POLLS_UNTIL_ABANDONED) {
        still = 0;
        this.abandon(track, ahead);
      }
    } while (!this.begin(track, step));
  }

  private abandonSilent(track: Track<EdgeStep>): void {
    const now = this.parts.host.wallClock();
    for (const step of [...Array.from(track.seated), ...Array.from(track.line.order())]) {
      if (now - step.heardAt > PATIENCE_MS) this.abandon(track, step);
    }
  }

  /** Gives up on a call. If it was only slow, it finds its key made, or joins the line again. */
  private abandon({ line, seated }: Track<EdgeStep>, step: EdgeStep): void {
    if (step.run && seated.has(step)) this.beforeSync();
    line.leave(step);
    seated.delete(step);
    step.call.setAside();
  }

  private async pause(step: EdgeStep): Promise<void> {
    await this.parts.host.nextTurn();
    recover();
    step.beats++;
    step.heardAt = this.parts.host.wallClock();
    step.report(0);
  }

  private advance(step: EdgeStep, run: Run): void {
    const slice = (): void => {
      const key = run.advance();
      if (key) step.resolve(key);
    };
    guarded(
      () => step.attempt(slice),
      () => {
        step.reject(killed());
        run.close();
        step.call.settle();
      },
    );
  }
}
