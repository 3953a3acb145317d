/** Drives a kernel through a batch of units, in slices. */
import type { Arena } from "./arena.ts";
import type { Code, Form, Instance, Shape } from "./code.ts";
import { record, type Timings } from "./timings.ts";
import { chooseForms } from "./tuning.ts";

/** What to run, and how. It is plain data, so that it can go to a worker. */
export type Batch = {
  shape: Shape;
  /** Each unit's input, which its output replaces. Clearing one drops the unit. */
  blocks: (Uint8Array | undefined)[];
  /** How many steps each unit has. */
  steps: number[];
  /** The forms that have passed the self-check. */
  forms: Form[];
  /** Guides the choice of forms, and is added to. */
  timings: Timings;
};

/** A batch under way. It is no generator, since one that is killed can never be closed. */
export type OpenBatch = {
  /**
   * Runs one slice, and returns how many steps are done, or `Infinity` once no unit is left. A unit
   * with no more steps than that has its output, and is wiped. The first may throw `OUT_OF_MEMORY`.
   */
  advance(): number;
  /** Wipes the memory. Every batch must be closed, however it ends, and may be closed twice. */
  close(): void;
};

/** Readies a batch in an arena whose memory is all zeros, and which it has to itself. */
export function openBatch(arena: Arena, code: Code, batch: Batch, now: () => number): OpenBatch {
  const { shape, blocks, steps, forms, timings } = batch;
  const { args, scratch, stride, outputAt, slice, filling } = shape;
  const isLong = Math.max(...steps) >= 2 * slice;
  // Less than that is below the clock's tick, and Node takes milliseconds to load its clock.
  const clock = isLong && forms.length > 1 ? now : () => 0;
  const addressOf = (place: number): number => scratch + place * stride;
  const view = (at: number, length: number): Uint8Array =>
    new Uint8Array(arena.memory.buffer, at, length);

  /** The places of the units whose memory is not yet wiped. */
  let live: number[] = [];
  let instance: Instance;
  let step = 0;
  let freshUnits = 0;
  /** The time that filling memory took beyond reading it, which is mostly page faults. */
  let fillExcess = 0;

  function start(): void {
    instance = arena.instanceOf(code);
    freshUnits = arena.grow(addressOf(blocks.length)) / stride;
    live = blocks.map((_, place) => place);
    blocks.forEach((block, place) => {
      if (block) view(addressOf(place), block.length).set(block);
    });
  }

  function keepOnly(wanted: (place: number) => unknown): void {
    for (const place of live) {
      if (wanted(place)) continue;
      view(0, scratch).fill(0);
      view(addressOf(place), stride).fill(0);
    }
    live = live.filter(wanted);
  }

  function mix(end: number): void {
    // Slices that fill memory may meet page faults, and the last one may be short.
    const timed = isLong && step >= filling && end - step === slice;
    const addresses = live.map(addressOf);
    for (const { name, width } of chooseForms(timings, forms, live.length, timed)) {
      const before = clock();
      instance[name](...args, step, end, ...addresses.splice(0, width));
      const time = clock() - before;
      if (timed) record(timings, name, time);
      fillExcess += step < filling ? time : -time;
    }
  }

  function finish(): void {
    for (const place of live) {
      const block = blocks[place];
      if (steps[place] === step) block?.set(view(addressOf(place) + outputAt, block.length));
    }
    keepOnly((place) => steps[place] > step);
    // The comparison holds only if as many steps have read the memory as have filled it.
    if (step === 2 * filling && freshUnits >= 0.5 && fillExcess) {
      timings.fresh = (Math.max(0, fillExcess) * slice) / (freshUnits * step);
    }
  }

  return {
    advance() {
      if (!step) start();
      keepOnly((place) => blocks[place]);
      if (!live.length) return Infinity;
      // Page faults can make a slice several times as long, and the event loop may be waiting.
      const isShort = isLong && freshUnits >= 0.5 && step < filling;
      const last = isShort ? Math.min(step + Math.ceil(slice / 2), filling) : step + slice;
      const end = Math.min(last, ...live.map((place) => steps[place]));
      mix(end);
      step = end;
      finish();
      return live.length ? step : Infinity;
    },
    close: () => keepOnly(() => false),
  };
}
