/**
 * Decides which lanes start next, where, and how wide. Every core is used before a batch widens,
 * and no lane waits for a partner.
 */
import { hasTinyLanes, isSmall, type Job, tableBytes, work } from "../job.ts";
import { Life } from "../lanes/life.ts";
import { type Source, widthFor } from "../lanes/source.ts";
import { canShare, type LaneJob, startBatch } from "./batches.ts";
import type { Entry } from "./entry.ts";
import { Line } from "./line.ts";
import type { Seat } from "./messages.ts";
import type { Parts } from "./queue.ts";
import { runner } from "./runner.ts";
import type { Pool } from "./workers.ts";

type Queued = LaneJob & {
  track: Track;
  /** The work of the lanes that it has started since it last joined its line. */
  served: number;
};

/** A line, and its own seat on the calling thread, so that no kind of job waits behind another. */
type Track = { line: Line<Queued>; here: Seat };

/** What came of trying to start the first job of a line. */
type Outcome = "started" | "no seat" | "no room";

/** More waiting lanes than this would change no choice, so a long line is not read to its end. */
const LOOK_AHEAD = 256;

/** After this much work, as N·r·p, a job goes to the back. It is twice OWASP's costliest login. */
const WORK_PER_TURN = 2 ** 21;

/** The work in small jobs that takes longer than a message to an idle worker, or starting one. */
const BACKLOG = { forIdleWorker: 2 ** 16, forNewWorker: 2 ** 18 };

const laneWork = ({ life: { job } }: Queued): number => work(job) / job.p;

/** An entry for each lane that could start now, in the order of service. */
function waitingLanes({ line }: Track): Queued[] {
  const lanes: Queued[] = [];
  for (const job of line.order()) {
    for (let i = job.life.ready; i > 0; i--) if (lanes.push(job) === LOOK_AHEAD) return lanes;
  }
  return lanes;
}

/** The jobs that run on a kernel. */
export class LaneCalls {
  private readonly parts: Parts;
  private readonly pool: Pool;
  private readonly wake: () => void;
  /** `again` has those whose batch failed. Whatever ended their worker might end the next too. */
  private readonly tracks: Record<"small" | "ordinary" | "oversize" | "again", Track>;

  constructor(parts: Parts, pool: Pool, wake: () => void) {
    this.parts = parts;
    this.pool = pool;
    this.wake = wake;
    const { spaces, host } = parts;
    const track = (): Track => {
      const open = spaces.open.bind(spaces);
      const here: Seat = { send: runner(open, (reply) => here.onReply?.(reply), host.nextTurn, 1) };
      return { line: new Line(), here };
    };
    this.tracks = { small: track(), ordinary: track(), oversize: track(), again: track() };
  }

  /** Queues a job, until its entry settles. */
  add(entry: Entry<Uint8Array>, source: Source, job: Job): void {
    const { budget, calls } = this.parts;
    const { small, ordinary, oversize } = this.tracks;
    const track = isSmall(job) ? small : budget.isOversize(tableBytes(job)) ? oversize : ordinary;
    const queued: Queued = {
      entry,
      source,
      life: new Life(job),
      drops: new Map(),
      track,
      served: 0,
    };
    entry.waitIn(track.line, queued, calls);
    entry.onEnd(() => {
      queued.track.line.leave(queued);
      queued.life.close();
      for (const drop of queued.drops.values()) drop();
    });
  }

  /** The number of the next entry that needs part of the budget. */
  get nextInNeed(): number {
    const { again, ordinary } = this.tracks;
    return (again.line.first() ?? ordinary.line.first())?.entry.number ?? Infinity;
  }

  /** Starts all that can start, or only small jobs. It is false if one is left waiting for room. */
  dispatch(mayTakeRoom: boolean): boolean {
    const { small, ordinary, oversize, again } = this.tracks;
    const { pool } = this;
    const anywhere = (track: Track, hasWorkers: () => boolean): boolean => {
      if (!track.line.size) return true;
      if (!hasWorkers()) return this.drainHere(track);
      return this.drain(track, () => pool.free > 0, this.startOnWorker);
    };
    // Nothing but small jobs passes one that waits for room, or a stream of others could starve it.
    const roomForAll =
      mayTakeRoom &&
      this.drainHere(again) &&
      anywhere(oversize, () => pool.size > 0) &&
      anywhere(ordinary, () => pool.size > pool.onOversize);
    if (roomForAll && small.line.size > 1) this.drain(small, () => true, this.helpOnWorker);
    this.drainHere(small);
    return roomForAll;
  }

  private drainHere(track: Track): boolean {
    return this.drain(track, () => !track.here.onReply, this.startHere);
  }

  /** Starts batches from a line while it can. An exception rejects the job at its head. */
  private drain(
    track: Track,
    hasSeat: () => boolean,
    start: (first: Queued, waiting: Queued[]) => Outcome,
  ): boolean {
    while (track.line.size && hasSeat()) {
      const waiting = waitingLanes(track);
      const [first] = waiting;
      if (!first) break;
      let outcome = "started" as Outcome;
      first.entry.attempt(() => {
        outcome = start.call(this, first, waiting);
      });
      if (outcome === "no seat") break;
      // An oversize table waits only for another, and holds no other up.
      if (outcome === "no room") return this.parts.budget.isOversize(tableBytes(first.life.job));
    }
    return true;
  }

  private startHere(first: Queued, waiting: Queued[]): Outcome {
    const { budget, spaces } = this.parts;
    const { source, life, track } = first;
    const room = budget.roomFor(tableBytes(life.job));
    if (room < tableBytes(life.job) && !isSmall(life.job)) return "no room";
    const partners = waiting.filter((job) => canShare(first, job));
    const warmth = spaces.warmth(source.module, life.job);
    this.start(track.here, partners, widthFor(source, life.job, partners.length, room, warmth));
    return "started";
  }

  private startOnWorker(first: Queued, waiting: Queued[]): Outcome {
    const { budget } = this.parts;
    const { source, life } = first;
    const table = tableBytes(life.job);
    const room = budget.roomFor(table);
    // This batch leaves lanes and room for as many others as could start beside it.
    const batches = Math.min(this.pool.free, waiting.length, Math.floor(room / table));
    if (batches < 1) return "no room";
    const worker = this.pool.take(source.module, room - (batches - 1) * table);
    if (!worker) {
      this.wake();
      return "no seat";
    }
    const partners = waiting.filter((job) => canShare(first, job));
    const share = Math.min(partners.length, Math.ceil(waiting.length / batches));
    const width = widthFor(source, life.job, share, Math.max(room / batches, worker.bytes), worker);
    this.start(worker, partners, width);
    return "started";
  }

  /** Small jobs go to a worker only when so many wait that it pays. */
  private helpOnWorker(first: Queued, waiting: Queued[]): Outcome {
    const backlog = waiting.reduce((sum, job) => sum + laneWork(job), 0);
    const enough = this.pool.idle.length ? BACKLOG.forIdleWorker : BACKLOG.forNewWorker;
    const pays = backlog >= enough && !hasTinyLanes(first.life.job) && this.pool.free > 0;
    return pays ? this.startOnWorker(first, waiting) : "no seat";
  }

  private start(seat: Seat, partners: Queued[], width: number): void {
    const jobs = partners.slice(0, width);
    startBatch(seat, jobs, {
      taken: (job) => {
        this.parts.calls.start(job.entry.ticket);
        job.served += laneWork(job);
        job.track.line.serve(job);
        if (!job.life.left) job.track.line.leave(job);
      },
      lost: (job) => {
        job.track.line.leave(job);
        job.track = this.tracks.again;
        job.track.line.serve(job);
      },
      ended: this.wake,
    });
    for (const job of jobs) {
      if (job.served < WORK_PER_TURN || !job.track.line.has(job)) continue;
      job.served = 0;
      job.track.line.join(job, job.entry.hasSignal);
    }
  }
}
