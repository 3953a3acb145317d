/** Work that runs in one piece, under the same order of service and the same budget as lanes. */
import type { Cancel } from "../../host/idle.ts";
import type { Call } from "./call.ts";
import type { LaneSteps } from "./lane-steps.ts";
import { hookSeats, newTrack, PATIENCE_MS, type Parts, type Track, type Whole } from "./queue.ts";
import type { Room } from "./room.ts";
import { Step } from "./step.ts";

/** A step that is not cut into lanes. */
export class WholeStep<T = unknown> extends Step<T> {
  readonly work: Whole<T>;

  constructor(call: Call, work: Whole<T>) {
    super(call);
    this.work = work;
  }
}

/** The lines of such steps. */
export class WholeSteps {
  private readonly parts: Parts;
  private readonly laneSteps: LaneSteps;
  private readonly wake: () => void;
  private readonly tracks: Record<Whole<unknown>["place"] | "oversize", Track<WholeStep>>;

  constructor(parts: Parts, laneSteps: LaneSteps, wake: () => void) {
    this.parts = parts;
    this.laneSteps = laneSteps;
    this.wake = wake;
    this.tracks = {
      here: newTrack(() => 1),
      host: newTrack(() => parts.host.cores()),
      hook: newTrack(() => hookSeats(parts)),
      oversize: newTrack(() => 1),
    };
  }

  /** Queues a step. */
  add(step: WholeStep): void {
    const { place, bytes = 0 } = step.work;
    const isOversize = place === "host" && this.parts.budget.isOversize(bytes);
    step.waitIn(this.tracks[isOversize ? "oversize" : place].line);
  }

  /** The arrival of the next call that needs part of the budget. */
  get nextInNeed(): number {
    const heads = [this.tracks.here, this.tracks.host].map(({ line }) => line.first());
    return Math.min(...heads.map((head) => (head?.work.bytes ? head.call.arrival : Infinity)));
  }

  /** Starts all that can start. */
  dispatch(room: Room): void {
    for (const track of Object.values(this.tracks)) {
      while (track.line.size && track.seated.size < track.seats()) {
        const step = track.line.first() as WholeStep;
        // More old hashes would take the processor from the upgrades of those already checked.
        if (step.work.place !== "hook" && this.laneSteps.isBackedUpFrom(track.line)) break;
        if (step.work.bytes && !room.askFor(step.work.bytes)) break;
        step.attempt(() => this.start(track, step));
      }
    }
  }

  private start({ seated, seats }: Track<WholeStep>, step: WholeStep): void {
    const { host, budget } = this.parts;
    const { work } = step;
    step.start();
    seated.add(step);
    const memory = budget.reserve(work.bytes ?? 0);

    let cancel: Cancel | undefined;
    const unseat = (): void => {
      cancel?.();
      seated.delete(step);
      budget.drop(memory);
      this.wake();
    };
    // Work that cannot be stopped outlives an aborted call, and keeps its seat until it is over.
    step.onEnd(() => {
      if (work.place !== "hook" || !seated.has(step)) return;
      if (seats() < Infinity) cancel = host.later(unseat, PATIENCE_MS, { keepsAlive: true });
      if (!cancel) unseat();
    });
    const pause = async (): Promise<void> => {
      await host.nextTurn();
      // Nothing sees this error, since the step has rejected already.
      if (step.ended) throw new Error("ended");
    };
    step.endWith(() => work.run(pause), unseat);
  }
}
