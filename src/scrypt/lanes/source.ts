/** A kernel as the code that plans batches sees it. */
import { type Cost, isSmall, tableBytes } from "../job.ts";
import type { Task } from "./batch.ts";
import type { Form } from "./kernel.ts";
import { noTimings, type Timings } from "./timings.ts";
import { chooseWidth } from "./tuning.ts";

/** One of the two kernels, and what is known of it here. */
export type Source = {
  /** The WebAssembly kernel's module. The JavaScript kernel has none. */
  module: WebAssembly.Module | undefined;
  /** The forms that have not failed the self-check. Those up to `width` lanes have passed it. */
  forms(width: number): Form[];
  /** The milliseconds that the first touch of 1 MiB of its memory takes. It is measured once. */
  freshCost(): number;
  /** By N and r. */
  timings: Map<string, Timings>;
};

/** The memory that a thread has, and the tables that it has filled in it, in bytes. */
export type Warmth = { bytes: number; served: number };

/** Stored hashes can name any number of costs. */
const MAX_TIMINGS = 64;

/** What has been measured for this N and r. */
export function timingsFor({ timings }: Source, { N, r }: Cost): Timings {
  const key = `${N} ${r}`;
  if (!timings.has(key)) {
    if (timings.size >= MAX_TIMINGS) timings.clear();
    timings.set(key, noTimings());
  }
  return timings.get(key) as Timings;
}

/** How many of `lanes` lanes a thread should run at once, in at most `room` bytes. */
export function widthFor(
  source: Source,
  cost: Cost,
  lanes: number,
  room: number,
  { bytes, served }: Warmth,
): number {
  const table = tableBytes(cost);
  const timings = timingsFor(source, cost);
  const limit = Math.floor(room / table);
  // Until a batch has shown what fresh memory costs, a choice that may hang on it takes a sample.
  if (Math.min(lanes, limit) > 1 && !isSmall(cost)) timings.fresh ??= source.freshCost();
  const demand = { lanes, limit, warm: bytes / table, served: served / table };
  return chooseWidth(timings, source.forms(0), demand);
}

/** The task of mixing these blocks. */
export const taskFor = (source: Source, cost: Cost, blocks: Task["blocks"]): Task => ({
  N: cost.N,
  r: cost.r,
  blocks,
  forms: source.forms(blocks.length),
  timings: timingsFor(source, cost),
});
