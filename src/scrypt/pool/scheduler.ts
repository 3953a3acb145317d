/**
 * Decides what starts next, where, and how wide. Calls start in order of arrival, under one budget.
 * Every core is used before a batch widens, and no lane waits for a partner.
 */
import { roomFor, trim } from "../budget.ts";
import type { Watch } from "../control.ts";
import { isSmall, type Job, tableBytes } from "../job.ts";
import { recover } from "../killed.ts";
import { openHere, warmthHere } from "../lanes/memory.ts";
import { type Source, widthFor } from "../lanes/source.ts";
import { type Call, openCall } from "./call.ts";
import {
  canShare,
  enqueue,
  forHere,
  forWorkers,
  type LaneCall,
  moveHere,
  readyLanes,
  startBatch,
} from "./lane-calls.ts";
import { runner } from "./runner.ts";
import { type Derive, enqueueWhole, startWholeCalls } from "./whole-calls.ts";
import { dismissSurplus, freeWorkers, noWorkers, type Seat, takeWorker } from "./workers.ts";

/** What came of trying to start the first call of a queue. */
type Outcome = "started" | "no seat" | "no room";

/** More waiting lanes than this would change no choice, so a long queue is not read to its end. */
const LOOK_AHEAD = 256;

/** An entry for each lane that could start now, in order of arrival. */
function waitingLanes(queue: Set<LaneCall>): LaneCall[] {
  const lanes: LaneCall[] = [];
  for (const call of queue) {
    for (let i = readyLanes(call); i > 0; i--) if (lanes.push(call) === LOOK_AHEAD) return lanes;
  }
  return lanes;
}

let here: Seat | undefined;

function startHere(first: LaneCall, waiting: LaneCall[]): Outcome {
  const { source, job } = first;
  const room = roomFor(tableBytes(job));
  if (room < tableBytes(job) && !isSmall(job)) return "no room";
  const partners = waiting.filter((call) => canShare(first, call));
  const width = widthFor(source, job, partners.length, room, warmthHere(source.module));
  here ??= { send: runner(openHere, (reply) => here?.onReply?.(reply), 1) };
  startBatch(here, partners.slice(0, width), wake);
  return "started";
}

function startOnWorker(first: LaneCall, waiting: LaneCall[]): Outcome {
  const { source, job } = first;
  const table = tableBytes(job);
  const room = roomFor(table);
  // This batch leaves lanes and room for as many others as could start beside it.
  const batches = Math.min(freeWorkers(), waiting.length, Math.floor(room / table));
  if (batches < 1) return "no room";
  const worker = takeWorker(source.module, room - (batches - 1) * table);
  if (!worker) {
    wake();
    return "no seat";
  }
  const partners = waiting.filter((call) => canShare(first, call));
  const share = Math.min(partners.length, Math.ceil(waiting.length / batches));
  const width = widthFor(source, job, share, Math.max(room / batches, worker.bytes), worker);
  startBatch(worker, partners.slice(0, width), wake);
  return "started";
}

/** Starts batches from a queue while it can. An exception rejects the call at its head. */
function drain(
  queue: Set<LaneCall>,
  hasSeat: () => boolean,
  start: (first: LaneCall, waiting: LaneCall[]) => Outcome,
): Outcome {
  while (queue.size && hasSeat()) {
    const waiting = waitingLanes(queue);
    if (!waiting.length) break;
    let outcome = "started" as Outcome;
    waiting[0].attempt(() => {
      outcome = start(waiting[0], waiting);
    });
    if (outcome !== "started") return outcome;
  }
  return "no seat";
}

function dispatch(): void {
  recover();
  trim();
  if (forWorkers.size && noWorkers()) forWorkers.forEach(moveHere);
  dismissSurplus();
  // Nothing passes a call that waits for room, or a stream of smaller ones could starve it.
  if (drain(forHere, () => !here?.onReply, startHere) === "no room") return;
  if (drain(forWorkers, () => freeWorkers() > 0, startOnWorker) === "no room") return;
  startWholeCalls(wake);
}

let wakes = 0;

/**
 * Dispatches in a microtask: callbacks cannot re-enter it, and calls made together can share a
 * batch. Of several wakes the last one counts, so one that a host has dropped blocks no other.
 */
export function wake(): void {
  const own = ++wakes;
  Promise.resolve().then(() => own === wakes && dispatch());
}

/** Opens a call that `join` puts in a queue. Its arrival and its end may each let work start. */
const queued = (job: Job, watch: Watch, join: (call: Call) => () => void): Promise<Uint8Array> =>
  openCall(job, watch, (call) => {
    const leave = join(call);
    wake();
    return () => {
      leave();
      wake();
    };
  });

/** Queues a job that runs as lanes, and resolves to its key. */
export const schedule = (source: Source, job: Job, watch: Watch): Promise<Uint8Array> =>
  queued(job, watch, (call) => enqueue(call, source));

/** Queues a job that `derive` runs in one piece, and resolves to its key. */
export const scheduleWhole = (derive: Derive, job: Job, watch: Watch): Promise<Uint8Array> =>
  queued(job, watch, (call) => enqueueWhole(call, derive));
