/** Drives a kernel through ROMix (RFC 7914, section 5) in slices, for lanes of one N and r. */
import { outOfMemory } from "../../errors.ts";
import { type Form, type Kernel, type Mix, PAGE, WIDTHS } from "./kernel.ts";
import { record, type Timings } from "./timings.ts";
import { chooseForms } from "./tuning.ts";

/**
 * A lane's work in one slice, as steps times r: a few milliseconds. Slices give progress and
 * cancellation, and let an engine swap in optimised code, which it cannot do during a call.
 */
export const SLICE = 16384;

/** What to mix, and how. */
export type Task = {
  N: number;
  r: number;
  /** A block of 128·r bytes for each lane, which its ROMix replaces. Clearing one drops the lane. */
  blocks: (Uint8Array | undefined)[];
  /** The forms that have passed the self-check. */
  forms: Form[];
  /** Guides the choice of forms, and is added to. */
  timings: Timings;
};

/** A task under way. It is no generator, since one that is killed can never be closed. */
export type Batch = {
  /** Runs one slice, and returns the fraction done. The first may throw `OUT_OF_MEMORY`. */
  advance(): number;
  /** Wipes the tables. Every batch must be closed, however it ends, and may be closed twice. */
  close(): void;
};

/** Copies words, taking word `factor`·i mod 16 of each chunk as word i. */
function permute(to: Int32Array, from: Int32Array, factor: number): void {
  for (let i = 0; i < to.length; i++) to[i] = from[(i & ~15) | ((i * factor) & 15)];
}

/** Grows a kernel's memory to hold `bytes`, and returns how many of those are new. */
export function grow({ memory }: Kernel, bytes: number): number {
  const missing = Math.max(0, bytes - memory.buffer.byteLength);
  // Addresses have 32 bits.
  if (bytes >= 2 ** 32) throw outOfMemory();
  try {
    if (missing) memory.grow(Math.ceil(missing / PAGE));
  } catch {
    throw outOfMemory();
  }
  return missing;
}

/** Readies a task on a kernel whose memory is all zeros, and which it has to itself. */
export function openBatch(kernel: Kernel, task: Task, now: () => number): Batch {
  const { N, r, blocks, forms, timings } = task;
  const size = 128 * r;
  const gap = (N + 2) * size;
  const steps = Math.min(Math.ceil(SLICE / r), 2 * N);
  // Less than a slice is below the clock's tick, and Node takes milliseconds to load its clock.
  const clock = steps <= N ? now : () => 0;
  const words = ({ buffer }: { buffer: ArrayBufferLike }, at: number): Int32Array =>
    new Int32Array(buffer, at, size / 4);

  /** The places of the lanes whose tables are not yet wiped. */
  let lanes: number[] = [];
  let step = 0;
  let freshTables = 0;
  /** The time that filling the tables took beyond reading them, which is mostly page faults. */
  let fillExcess = 0;

  function start(): void {
    freshTables = grow(kernel, gap * blocks.length) / gap;
    lanes = blocks.map((_, place) => place);
    // The kernel keeps each chunk as diagonals: 5 puts words in that order, and 13 undoes it.
    blocks.forEach((block, place) => {
      if (block) permute(words(kernel.memory, place * gap), words(block, block.byteOffset), 5);
    });
  }

  function finish(): void {
    blocks.forEach((block, place) => {
      const x = words(kernel.memory, place * gap + N * size);
      if (block) permute(words(block, block.byteOffset), x, 13);
    });
    if (freshTables >= 0.5 && fillExcess) {
      timings.fresh = (Math.max(0, fillExcess) * steps) / (freshTables * 2 * N);
    }
  }

  function keepOnly(wanted: (place: number) => unknown): void {
    for (const place of lanes) {
      if (!wanted(place)) new Uint8Array(kernel.memory.buffer, place * gap, gap).fill(0);
    }
    lanes = lanes.filter(wanted);
  }

  function mix(end: number): void {
    // Slices that fill the table may meet fresh memory, and the last one may be short.
    const timed = step >= N && end - step === steps;
    const addresses = lanes.map((place) => place * gap);
    for (const form of chooseForms(timings, forms, lanes.length, timed)) {
      const before = clock();
      (kernel[form] as Mix)(size, N, step, end, ...addresses.splice(0, WIDTHS[form]));
      const time = clock() - before;
      if (timed) record(timings, form, time);
      fillExcess += step < N ? time : -time;
    }
  }

  return {
    advance() {
      if (!step) start();
      keepOnly((place) => blocks[place]);
      // Page faults can make a slice several times as long, and the event loop may be waiting.
      const isShort = freshTables >= 0.5 && step < N && steps <= N;
      const last = isShort ? Math.min(step + Math.ceil(steps / 2), N) : step + steps;
      const end = lanes.length ? Math.min(last, 2 * N) : 2 * N;
      mix(end);
      step = end;
      if (lanes.length && step === 2 * N) finish();
      return step / (2 * N);
    },
    close: () => keepOnly(() => false),
  };
}
