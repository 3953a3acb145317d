/** Work that runs in one piece, under the same order of service and the same budget as lanes. */
import type { Holder } from "../budget.ts";
import type { Entry } from "./entry.ts";
import { Line } from "./line.ts";
import type { Parts, Whole } from "./queue.ts";

type Queued = { entry: Entry<unknown>; work: Whole<unknown> };

type Track = { line: Line<Queued>; running: number };

/** As many as Node's thread pool has, which is where a native bcrypt or Argon2 runs. */
const LEAST_PROGRAM_SEATS = 4;

/** The work that is not cut into lanes. */
export class WholeCalls {
  private readonly parts: Parts;
  private readonly wake: () => void;
  private readonly tracks: Record<Whole<unknown>["place"] | "oversize", Track>;

  constructor(parts: Parts, wake: () => void) {
    this.parts = parts;
    this.wake = wake;
    const track = (): Track => ({ line: new Line(), running: 0 });
    this.tracks = { here: track(), host: track(), program: track(), oversize: track() };
  }

  /** Queues work, until its entry settles. */
  add(entry: Entry<unknown>, work: Whole<unknown>): void {
    const { budget, calls } = this.parts;
    const isOversize = work.place === "host" && budget.isOversize(work.bytes ?? 0);
    entry.waitIn(this.tracks[isOversize ? "oversize" : work.place].line, { entry, work }, calls);
  }

  /** How many pieces of work from a track may run at once. */
  private seats(track: Track): number {
    const { host, settings } = this.parts;
    if (track === this.tracks.host) return host.cores();
    if (track !== this.tracks.program) return 1;
    // The program's own checks are held back only so that a bound on the queue can take effect.
    return settings.maxQueue === Infinity ? Infinity : Math.max(host.cores(), LEAST_PROGRAM_SEATS);
  }

  /** The number of the next entry that needs part of the budget. */
  get nextInNeed(): number {
    const heads = [this.tracks.here, this.tracks.host].map(({ line }) => line.first());
    return Math.min(...heads.map((head) => (head?.work.bytes ? head.entry.number : Infinity)));
  }

  /** Starts all that can start, or only what takes no room. It is false if any is left waiting for it. */
  dispatch(mayTakeRoom: boolean): boolean {
    const { budget } = this.parts;
    let roomForAll = true;
    for (const track of Object.values(this.tracks)) {
      while (track.line.size && track.running < this.seats(track)) {
        const next = track.line.first() as Queued;
        const { bytes = 0 } = next.work;
        if (bytes && !(mayTakeRoom && budget.roomFor(bytes) >= bytes)) {
          // An oversize table waits only for another, and holds no other up.
          roomForAll &&= budget.isOversize(bytes);
          break;
        }
        next.entry.attempt(() => this.start(track, next));
      }
    }
    return roomForAll;
  }

  private start(track: Track, queued: Queued): void {
    const { host, budget, calls } = this.parts;
    const { entry, work } = queued;
    const { bytes = 0 } = work;
    const holder: Holder = {
      bytes,
      use: budget.isOversize(bytes) ? "oversize" : "working",
      release() {},
    };
    calls.start(entry.ticket);
    track.line.serve(queued);
    track.line.leave(queued);
    track.running++;
    budget.holders.add(holder);
    budget.trim();

    const pause = async (): Promise<void> => {
      await host.nextTurn();
      // Nothing sees this error, since the entry has rejected already.
      if (entry.ended) throw new Error("ended");
    };
    // Work that cannot be stopped outlives an aborted call, and keeps its seat until it is over.
    const run = async (): Promise<unknown> => {
      try {
        return await work.run(pause);
      } finally {
        track.running--;
        budget.holders.delete(holder);
        this.wake();
      }
    };
    run().then(
      (value) => entry.resolve(value),
      (reason) => entry.reject(reason),
    );
  }
}
