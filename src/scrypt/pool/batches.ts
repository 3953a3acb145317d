/** A batch's way to a seat and back, with lanes from one job or from several. */
import type { Lane, Life } from "../lanes/life.ts";
import { type Source, taskFor } from "../lanes/source.ts";
import { merge } from "../lanes/timings.ts";
import type { Entry } from "./entry.ts";
import type { Reply, Seat } from "./messages.ts";

/** A queued job that is cut into lanes. */
export type LaneJob = {
  entry: Entry<Uint8Array>;
  source: Source;
  life: Life;
  /** For each lane that is out, the way to tell its seat to stop. */
  drops: Map<Lane, () => void>;
};

/** Whether two jobs' lanes can share a batch. */
export function canShare(a: LaneJob, b: LaneJob): boolean {
  const [first, second] = [a.life, b.life];
  const sameShape = first.job.N === second.job.N && first.job.r === second.job.r;
  return a === b || (a.source === b.source && sameShape && !first.alone && !second.alone);
}

function update({ entry, life }: LaneJob): void {
  entry.report(life.done);
  entry.attempt(() => {
    const key = life.key();
    if (key) entry.resolve(key);
  });
}

/** What the scheduler is told of a batch. */
type Events<Job> = {
  /** A lane of this job has been taken. */
  taken(job: Job): void;
  /** A lane of this job must start again. */
  lost(job: Job): void;
  /** The seat is free. */
  ended(): void;
};

/** Starts a batch with one lane for each of `jobs`. An error of one job's ends only that job. */
export function startBatch<Job extends LaneJob>(seat: Seat, jobs: Job[], on: Events<Job>): void {
  const [{ source, life: first }] = jobs;
  // This runs the self-check of a new width, so it comes before anything that must be undone.
  const task = taskFor(source, first.job, Array(jobs.length).fill(undefined));
  const out: { job: Job; lane: Lane; place: number }[] = [];
  jobs.forEach((job, place) => {
    job.entry.attempt(() => {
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
      job.entry.attempt(() => {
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
    for (const job of new Set(jobs)) update(job);
  };
  for (const { job, lane, place } of out) {
    job.drops.set(lane, () => seat.send({ kind: "drop", place }));
  }
  seat.send({ kind: "mix", module: source.module, task });
}
