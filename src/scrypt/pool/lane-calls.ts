/** Calls that are cut into lanes: their two queues, and a batch's way to a seat and back. */
import { isOutOfMemory } from "../../errors.ts";
import { finalKey, firstBlocks, laneBlock } from "../ends.ts";
import { isSmall, tableBytes } from "../job.ts";
import { type Source, taskFor } from "../lanes/source.ts";
import { merge } from "../lanes/tuning.ts";
import type { Call } from "./call.ts";
import type { Reply } from "./messages.ts";
import type { Seat } from "./workers.ts";

/** A call, and the state of its lanes. */
export type LaneCall = Call & {
  source: Source;
  /** The lanes that have not started. The call is in a queue while there are any. */
  todo: number[];
  running: Set<Lane>;
  finished: number;
  /** Set once memory has run short: its lanes then run one at a time, with no partner. */
  alone?: boolean;
  /** Made when the first lane starts, so that a waiting call holds little memory. */
  blocks?: Uint8Array;
};

type Lane = { call: LaneCall; index: number; done: number; drop?(): void };

/** The calls that wait for a worker, in order of arrival. */
export const forWorkers: Set<LaneCall> = /* @__PURE__ */ new Set();

/** The calls that wait for the calling thread. */
export const forHere: Set<LaneCall> = /* @__PURE__ */ new Set();

function dequeue(call: LaneCall): void {
  forWorkers.delete(call);
  forHere.delete(call);
}

/** Moves a call to the calling thread's queue. */
export function moveHere(call: LaneCall): void {
  forWorkers.delete(call);
  forHere.add(call);
}

/** Queues a call, and returns the function that clears up when it has ended. */
export function enqueue(base: Call, source: Source): () => void {
  const todo = Array.from({ length: base.job.p }, (_, i) => i);
  const call: LaneCall = { ...base, source, todo, running: new Set(), finished: 0 };
  (isSmall(call.job) ? forHere : forWorkers).add(call);
  return () => {
    dequeue(call);
    call.blocks?.fill(0);
    for (const lane of call.running) lane.drop?.();
  };
}

/** How many lanes a call could start now, under its own `maxmem`. */
export function readyLanes({ job, todo, running, alone }: LaneCall): number {
  const tables = alone ? 1 : Math.floor(job.maxmem / tableBytes(job));
  return Math.max(0, Math.min(todo.length, tables - running.size));
}

/** Whether two calls' lanes can share a batch. */
export const canShare = (a: LaneCall, b: LaneCall): boolean =>
  a === b ||
  (a.source === b.source && a.job.N === b.job.N && a.job.r === b.job.r && !a.alone && !b.alone);

function takeLane(call: LaneCall): Lane {
  const lane = { call, index: call.todo.pop() as number, done: 0 };
  if (!call.todo.length) dequeue(call);
  call.running.add(lane);
  return lane;
}

function update(call: LaneCall): void {
  let done = call.finished;
  for (const lane of call.running) done += lane.done;
  call.report(done / call.job.p);
  if (call.finished === call.job.p) {
    call.attempt(() => call.resolve(finalKey(call.job, call.blocks as Uint8Array)));
  }
}

/** Takes a lane back from a batch that has ended. An error of its own ends only its call. */
function takeBack({ call, index }: Lane, place: number, width: number, reply: Reply): void {
  const block = reply.kind === "mixed" ? reply.task.blocks[place] : undefined;
  call.attempt(() => {
    if (block) {
      laneBlock(call.job, call.blocks as Uint8Array, index).set(block);
      call.finished++;
      return;
    }
    if ("error" in reply) {
      if (width === 1 || !isOutOfMemory(reply.error)) throw reply.error;
      call.alone = true;
    }
    // Whatever ended its worker might end the next one too.
    call.todo.push(index);
    moveHere(call);
  });
  block?.fill(0);
}

/** Starts a batch with one lane for each entry of `calls`, and calls `onEnd` when it is over. */
export function startBatch(seat: Seat, calls: LaneCall[], onEnd: () => void): void {
  const [{ source, job }] = calls;
  // This runs the self-check of a new width, so it comes before anything that must be undone.
  const task = taskFor(source, job, Array(calls.length).fill(undefined));
  const lanes = calls.map(takeLane);

  // Seats get copies, so that a lane can start again if its worker is lost.
  lanes.forEach((lane, place) => {
    const { call } = lane;
    call.attempt(() => {
      call.blocks ??= firstBlocks(call.job);
      task.blocks[place] = laneBlock(job, call.blocks, lane.index).slice();
    });
  });

  seat.onReply = (reply) => {
    if (reply.kind === "progress") {
      for (const lane of lanes) lane.done = reply.done;
    } else {
      seat.onReply = undefined;
      onEnd();
      for (const lane of lanes) lane.call.running.delete(lane);
      for (const [place, lane] of lanes.entries()) takeBack(lane, place, lanes.length, reply);
      if (reply.kind === "mixed") merge(task.timings, reply.task.timings);
    }
    for (const call of new Set(calls)) update(call);
  };
  lanes.forEach((lane, place) => {
    lane.drop = () => seat.send({ kind: "drop", place });
  });
  seat.send({ kind: "mix", module: source.module, task });
}
