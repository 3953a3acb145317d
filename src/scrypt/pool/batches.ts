/** A batch's way to a seat and back, with lanes from one job or from several. */
import type { Job } from "../job.ts";
import { type Lane, Life } from "../lanes/life.ts";
import { type Source, taskFor } from "../lanes/source.ts";
import { merge } from "../lanes/timings.ts";
import type { Call } from "./call.ts";
import type { Line } from "./line.ts";
import type { Reply, Seat } from "./messages.ts";
import { Step } from "./step.ts";

/** A step that is a job on a kernel, and so is cut into lanes. */
export class LaneStep extends Step<Uint8Array> {
  readonly source: Source;
  readonly life: Life;
  /** For each lane that is out, the way to tell its seat to stop. */
  readonly drops: Map<Lane, () => void> = new Map();
  /** The work of the lanes that it has started in this turn, and the turns that it has had. */
  served = 0;
  turns = 0;

  constructor(call: Call, line: Line<LaneStep>, source: Source, job: Job) {
    super(call, line);
    this.source = source;
    this.life = new Life(job);
    this.onEnd(() => {
      this.life.close();
      for (const drop of this.drops.values()) drop();
    });
  }

  /** A job of many lanes would keep the gate shut until its end, so only its first turn counts. */
  override get backlog(): number {
    return this.isInLine && !this.turns ? this.life.left : 0;
  }

  /** Reports its progress, and ends it if every lane is back. */
  update(): void {
    this.report(this.life.done);
    this.attempt(() => {
      const key = this.life.key();
      if (key) this.resolve(key);
      else if (!this.drops.size) this.rest();
    });
  }
}

/** Whether two jobs' lanes can share a batch. */
export function canShare(a: LaneStep, b: LaneStep): boolean {
  const [first, second] = [a.life, b.life];
  const sameShape = first.job.N === second.job.N && first.job.r === second.job.r;
  return a === b || (a.source === b.source && sameShape && !first.alone && !second.alone);
}

/** What the scheduler is told of a batch. */
type Events = {
  /** A lane of this job has been taken. */
  taken(job: LaneStep): void;
  /** A lane of this job must start again. */
  lost(job: LaneStep): void;
  /** The seat is free. */
  ended(): void;
};

/** Starts a batch with one lane for each of `jobs`. An error of one job's ends only that job. */
export function startBatch(seat: Seat, jobs: LaneStep[], on: Events): void {
  const [{ source, life: first }] = jobs;
  // This runs the self-check of a new width, so it comes before anything that must be undone.
  const task = taskFor(source, first.job, Array(jobs.length).fill(undefined));
  const out: { job: LaneStep; lane: Lane; place: number }[] = [];
  jobs.forEach((job, place) => {
    job.attempt(() => {
      const lane = job.life.take();
      task.blocks[place] = lane.block;
      out.push({ job, lane, place });
      on.taken(job);
    });
  });

  function takeBack(reply: Exclude<Reply, { kind: "progress" }>): void {
    for (const { job, lane } of out) job.drops.delete(lane);
    for (const { job, lane, place } of out) {
      const block = reply.kind === "mixed" ? reply.task.blocks[place] : undefined;
      job.attempt(() => {
        if (block) return job.life.finish(lane, block);
        if ("error" in reply) job.life.fail(lane, jobs.length, reply.error);
        else job.life.restart(lane);
        on.lost(job);
      });
      block?.fill(0);
    }
    if (reply.kind === "mixed") merge(task.timings, reply.task.timings);
  }

  seat.onReply = (reply) => {
    if (reply.kind === "progress") {
      for (const { lane } of out) lane.done = reply.done;
    } else {
      seat.onReply = undefined;
      on.ended();
      takeBack(reply);
    }
    for (const job of new Set(jobs)) job.update();
  };
  for (const { job, lane, place } of out) {
    job.drops.set(lane, () => seat.send({ kind: "drop", place }));
  }
  seat.send({ kind: "mix", module: source.module, task });
}
