/**
 * Decides which lanes start next, where, and how wide. Every core is used before a batch widens,
 * and no lane waits for a partner.
 */
import { hasTinyLanes, isSmall, type Job, tableBytes, work } from "../job.ts";
import { MAX_WIDTH } from "../lanes/kernel.ts";
import { type Source, widthFor } from "../lanes/source.ts";
import { canShare, LaneStep, startBatch } from "./batches.ts";
import type { Call } from "./call.ts";
import { Line } from "./line.ts";
import type { Seat } from "./messages.ts";
import type { Parts } from "./queue.ts";
import type { Room } from "./room.ts";
import { runner } from "./runner.ts";
import type { Pool } from "./workers.ts";

/** A line, and its own seat on the calling thread, so that no kind of job waits behind another. */
type Track = { line: Line<LaneStep>; here: Seat };

/** A seat, and how many lanes to give it. */
type Offer = { seat: Seat; width: number };

/** Finds a seat and memory for the first of the lanes that wait, if there are any. */
type Finder = (waiting: LaneStep[], partners: LaneStep[]) => Offer | undefined;

/** More waiting lanes than this would change no choice, so a long line is not read to its end. */
const LOOK_AHEAD = 256;

/** After this much work, as N·r·p, a job goes to the back. It is twice OWASP's costliest login. */
const WORK_PER_TURN = 2 ** 21;

/** Less work than this, as N·r·p, is over in a moment. A default login is three quarters of it. */
const SHORT_WORK = 2 ** 20;

/** Long enough for a script to end first, which spares it a collection. */
const GIVE_BACK_MS = 1000;

/** The work in small jobs that takes longer than a message to an idle worker, or starting one. */
const BACKLOG = { forIdleWorker: 2 ** 16, forNewWorker: 2 ** 18 };

/** Enough small lanes to make such a backlog. */
const SMALL_LANES = 64;

const laneWork = ({ life: { job } }: LaneStep): number => work(job) / job.p;

/** An entry for each lane that could start now, in the order of service. */
function waitingLanes({ line }: Track): LaneStep[] {
  const lanes: LaneStep[] = [];
  for (const job of line.steps) {
    for (let i = job.life.ready; i > 0; i--) if (lanes.push(job) === LOOK_AHEAD) return lanes;
  }
  return lanes;
}

/** The lines of jobs that run on a kernel. */
export class LaneSteps {
  private readonly parts: Parts;
  private readonly pool: Pool;
  private readonly wake: () => void;
  /** `again` has those whose batch failed. Whatever ended their worker might end the next too. */
  private readonly tracks: Record<"small" | "ordinary" | "oversize" | "again", Track>;
  private isFirstJob = true;
  /** That job, while this thread helps with it. */
  private helped?: LaneStep;

  constructor(parts: Parts, pool: Pool, wake: () => void) {
    this.parts = parts;
    this.pool = pool;
    this.wake = wake;
    const { spaces, host } = parts;
    const track = (enough = (): number => MAX_WIDTH * Math.max(1, pool.free)): Track => {
      const open = spaces.open.bind(spaces);
      const here: Seat = { send: runner(open, (reply) => here.onReply?.(reply), host.nextTurn, 1) };
      return { line: new Line(enough), here };
    };
    this.tracks = {
      small: track(() => SMALL_LANES),
      ordinary: track(),
      oversize: track(),
      again: track(),
    };
  }

  /** The step for a job, bound for the line of its size. */
  stepFor(call: Call, source: Source, job: Job): LaneStep {
    const { small, ordinary, oversize } = this.tracks;
    const isOversize = this.parts.budget.isOversize(tableBytes(job));
    const { line } = isSmall(job) ? small : isOversize ? oversize : ordinary;
    return new LaneStep(call, line, source, job);
  }

  /** The ticket of the next call that needs part of the budget. */
  get nextInNeed(): number {
    const { again, ordinary } = this.tracks;
    return (again.line.first ?? ordinary.line.first)?.call.ticket ?? Infinity;
  }

  /** Starts all that can start. */
  dispatch(room: Room): void {
    const { small, ordinary, oversize, again } = this.tracks;
    const { pool } = this;
    const onWorker: Finder = (...lanes) => this.findWorker(room, ...lanes);
    this.drainHere(again, room);
    for (const track of [oversize, ordinary].filter(({ line }) => line.size)) {
      const hasWorkers = pool.size > (track === ordinary ? pool.onOversize : 0);
      if (hasWorkers && track === ordinary) this.helpFirstJob(room);
      if (hasWorkers) this.drain(track, () => this.freeWorkers > 0, onWorker);
      else this.drainHere(track, room);
    }
    const help: Finder = (waiting, partners) =>
      this.isWorthAWorker(waiting) ? onWorker(waiting, partners) : undefined;
    if (small.line.size > 1) this.drain(small, () => true, help);
    this.drainHere(small, room);
  }

  /** Starts batches from a line while it can. An exception rejects the job at its head. */
  private drain(track: Track, hasSeat: () => boolean, find: Finder): void {
    for (let isStuck = false; !isStuck && track.line.size && hasSeat(); ) {
      const waiting = waitingLanes(track);
      const [first] = waiting;
      if (!first) return;
      first.attempt(() => {
        const partners = waiting.filter((step) => canShare(first, step));
        const offer = find(waiting, partners);
        if (offer) this.start(offer.seat, partners.slice(0, offer.width));
        else isStuck = true;
      });
    }
  }

  /** How many more batches could start on workers. This thread takes a core too while it mixes. */
  private get freeWorkers(): number {
    return this.pool.free - (this.helped && this.tracks.ordinary.here.onReply ? 1 : 0);
  }

  /**
   * A worker takes as long to start as a lane takes to run. So if a process's first job comes alone
   * and is short, this thread takes the place of one worker for it. Only Node can be made to free
   * the table afterwards, and a page's thread is not for this work.
   */
  private helpFirstJob(room: Room): void {
    const { host, spaces } = this.parts;
    const { ordinary } = this.tracks;
    const first = ordinary.line.first as LaneStep;
    const isShortAndAlone = ordinary.line.size === 1 && work(first.life.job) < SHORT_WORK;
    if (this.isFirstJob && isShortAndAlone && host.onNode()) {
      this.helped = first;
      first.onEnd(() => {
        this.helped = undefined;
        host.later(() => spaces.giveBack(), GIVE_BACK_MS);
      });
    }
    this.isFirstJob = false;
    if (first !== this.helped) return;
    // Once the workers have their part, all that is left is this thread's.
    const threads = first.call.hasBegun ? 1 : this.pool.size;
    this.drainHere(ordinary, room, Math.ceil(first.life.left / threads));
  }

  private drainHere(track: Track, room: Room, most = Infinity): void {
    const { budget, spaces } = this.parts;
    const here: Finder = ([{ source, life }], partners) => {
      const table = tableBytes(life.job);
      // A small job does not wait for room.
      if (!isSmall(life.job) && !room.askFor(table)) return undefined;
      const warmth = spaces.warmth(source.module, life.job);
      const lanes = Math.min(partners.length, most);
      const width = widthFor(source, life.job, lanes, budget.roomFor(table), warmth);
      return { seat: track.here, width };
    };
    this.drain(track, () => !track.here.onReply, here);
  }

  private findWorker(room: Room, waiting: LaneStep[], partners: LaneStep[]): Offer | undefined {
    const [{ source, life }] = waiting;
    const table = tableBytes(life.job);
    const bytes = room.askFor(table);
    if (!bytes) return undefined;
    // This batch leaves lanes and room for as many others as could start beside it.
    const batches = Math.min(
      Math.max(1, this.freeWorkers),
      waiting.length,
      Math.floor(bytes / table),
    );
    const worker = this.pool.take(source.module, bytes - (batches - 1) * table);
    if (!worker) {
      this.wake();
      return undefined;
    }
    const share = Math.min(partners.length, Math.ceil(waiting.length / batches));
    const most = Math.max(bytes / batches, worker.bytes);
    return { seat: worker, width: widthFor(source, life.job, share, most, worker) };
  }

  /** Small jobs go to a worker only when so many wait that it pays. */
  private isWorthAWorker(waiting: LaneStep[]): boolean {
    const backlog = waiting.reduce((sum, step) => sum + laneWork(step), 0);
    const enough = this.pool.idle.length ? BACKLOG.forIdleWorker : BACKLOG.forNewWorker;
    return backlog >= enough && !hasTinyLanes(waiting[0].life.job) && this.pool.free > 0;
  }

  private start(seat: Seat, steps: LaneStep[]): void {
    startBatch(seat, steps, {
      taken(step) {
        step.served += laneWork(step);
        step.start(step.life.left > 0);
      },
      lost: (step) => step.wait(this.tracks.again.line),
      ended: this.wake,
    });
    for (const step of steps) {
      if (step.served < WORK_PER_TURN || !step.isInLine) continue;
      step.served = 0;
      step.turns++;
      step.call.takeNewTicket();
      step.wait();
    }
  }
}
