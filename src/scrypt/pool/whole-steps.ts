/** Work that runs in one piece, under the same order of service and the same budget as lanes. */
import type { Call } from "./call.ts";
import type { Line } from "./line.ts";
import { type Bench, hookSeats, newBench, PATIENCE_MS, type Parts, type Whole } from "./queue.ts";
import type { Room } from "./room.ts";
import { Step } from "./step.ts";

/** A step that is not cut into lanes. */
class WholeStep<T = unknown> extends Step<T> {
  readonly work: Whole<T>;

  constructor(call: Call, line: Line<WholeStep>, work: Whole<T>) {
    super(call, line);
    this.work = work;
  }
}

/** The lines of such steps. */
export class WholeSteps {
  private readonly parts: Parts;
  private readonly wake: () => void;
  private readonly benches: Record<Whole<unknown>["place"] | "oversize", Bench<WholeStep>>;

  constructor(parts: Parts, wake: () => void) {
    this.parts = parts;
    this.wake = wake;
    this.benches = {
      here: newBench(() => 1),
      host: newBench(() => parts.host.cores()),
      hook: newBench(() => hookSeats(parts)),
      oversize: newBench(() => 1),
    };
  }

  /** The step for some work, bound for the line of its place. */
  stepFor<T>(call: Call, work: Whole<T>): Step<T> {
    const { place, bytes = 0 } = work;
    const isOversize = place === "host" && this.parts.budget.isOversize(bytes);
    return new WholeStep(call, this.benches[isOversize ? "oversize" : place].line, work);
  }

  /** The ticket of the next call that needs part of the budget. */
  get nextInNeed(): number {
    const heads = [this.benches.here, this.benches.host].map(({ line }) => line.first);
    return Math.min(...heads.map((head) => (head?.work.bytes ? head.call.ticket : Infinity)));
  }

  /** Starts all that can start. */
  dispatch(room: Room): void {
    for (const bench of Object.values(this.benches)) {
      while (bench.line.size && bench.seated.size < bench.seats()) {
        const step = bench.line.first as WholeStep;
        if (step.work.bytes && !room.askFor(step.work.bytes)) break;
        step.attempt(() => this.start(bench, step));
      }
    }
  }

  private start({ seated, seats }: Bench<WholeStep>, step: WholeStep): void {
    const { host, budget } = this.parts;
    const { work } = step;
    step.start();
    seated.add(step);
    const memory = budget.reserve(work.bytes ?? 0);

    // Work that cannot be stopped outlives an aborted call, and keeps its seat until it is over.
    const unseat = (): void => {
      cancel?.();
      seated.delete(step);
      budget.drop(memory);
      this.wake();
    };
    const isHook = work.place === "hook";
    const isScarce = isHook && seats() < Infinity;
    const cancel = isScarce ? host.later(unseat, PATIENCE_MS, { keepsAlive: true }) : undefined;
    if (isHook && !cancel) step.onEnd(unseat);
    const pause = async (): Promise<void> => {
      await host.nextTurn();
      // Nothing sees this error, since the step has rejected already.
      if (step.ended) throw new Error("ended");
    };
    step.endWith(() => work.run(pause), unseat);
  }
}
