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
import { Gate } from "./gate.ts";
import {
  type Bench,
  hookSeats,
  newBench,
  PATIENCE_MS,
  type Parts,
  type Queue,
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
  /** Whether it has been given up on, and so is in no line and not at the gate. */
  isAbandoned = false;
}

const POLLS_UNTIL_ABANDONED = 50;

/** A timer costs a millisecond, so a job rests only after this much of its work, as N·r·p. */
const WORK_PER_REST = 4 * SLICE;

/** The queue. */
export class EdgeQueue implements Queue {
  private readonly parts: Parts;
  private readonly gate = new Gate();
  private readonly work: Bench<EdgeStep> = newBench(() => 1);
  /** A hook may be waiting on the network, and must hold no other work up. */
  private readonly hooks: Bench<EdgeStep>;

  constructor(parts: Parts) {
    this.parts = parts;
    this.hooks = newBench(() => hookSeats(parts));
  }

  async lanes(call: Call, source: Source, job: Job): Promise<Uint8Array> {
    const run = openRun(this.parts, source, job);
    const step = new EdgeStep<Uint8Array>(call, this.work.line);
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
    const bench = place === "hook" ? this.hooks : this.work;
    const step = new EdgeStep<T>(call, bench.line);
    if (!this.arrive(bench, step)) await this.waitFor(bench, step);
    if (step.ended) return step.result();
    const pause = async (): Promise<void> => {
      await this.pause(step);
      if (step.ended) step.result();
    };
    // A request that is dropped would never give memory back, so what is kept only makes way.
    budget.drop(budget.reserve(Math.min(bytes, settings.memory)));
    const over = step.endWith(
      () => run(pause),
      () => bench.seated.delete(step),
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
  private arrive(bench: Bench<EdgeStep>, step: EdgeStep): boolean {
    step.heardAt = this.parts.host.wallClock();
    step.report(0);
    step.attempt(() => {
      this.abandonSilent(this.hooks);
      if (!step.call.admit()) this.abandonSilent(this.work);
      if (step.call.isShutOut) throw busy();
      this.gate.enter(step);
    });
    return this.begin(bench, step);
  }

  /** Seats a step, if there is a seat and it is next. It is true once the step need wait no more. */
  private begin({ line, seated, seats }: Bench<EdgeStep>, step: EdgeStep): boolean {
    step.attempt(() => {
      if (step.isAbandoned) this.gate.enter(step);
      step.isAbandoned = false;
      this.gate.letIn();
      if (seated.size < seats() && line.first === step) {
        seated.add(step);
        step.start();
      } else if (!step.call.admit()) {
        throw busy();
      }
    });
    return step.ended || step.atWork;
  }

  private async waitFor(bench: Bench<EdgeStep>, step: EdgeStep): Promise<void> {
    let still = 0;
    do {
      // A step that the gate holds may be waiting for anything in the way of the main work.
      const watched = step.isInLine ? bench : this.work;
      const isFull = watched.seated.size >= watched.seats();
      const [ahead] = isFull ? Array.from(watched.seated) : [watched.line.first];
      const beats = ahead?.beats;
      await this.pause(step);
      still = ahead?.beats === beats ? still + 1 : 0;
      // A hook at work does not poll, so only the clock can judge it.
      this.abandonSilent(this.hooks);
      if (ahead && !(isFull && watched === this.hooks) && still > POLLS_UNTIL_ABANDONED) {
        still = 0;
        this.abandon(watched, ahead);
      }
    } while (!this.begin(bench, step));
  }

  private abandonSilent(bench: Bench<EdgeStep>): void {
    const now = this.parts.host.wallClock();
    const held = this.gate.steps.filter(({ line }) => line === bench.line) as EdgeStep[];
    for (const step of [...Array.from(bench.seated), ...bench.line.steps, ...held]) {
      if (now - step.heardAt > PATIENCE_MS) this.abandon(bench, step);
    }
  }

  /** Gives up on a call. If it was only slow, it finds its key made, or joins the line again. */
  private abandon({ seated }: Bench<EdgeStep>, step: EdgeStep): void {
    if (step.run && seated.has(step)) this.beforeSync();
    step.isAbandoned = true;
    step.leaveLine();
    seated.delete(step);
    this.gate.forget(step);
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
