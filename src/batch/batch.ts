/** Drives a kernel through a batch of units, in slices. */
import type { Arena } from "./arena.ts";
import type { Code, Form, Instance, Shape, Wipe } from "./code.ts";
import type { Crew } from "./crew.ts";
import { type Piece, sliceOf } from "./pieces.ts";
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
  /** If it can do nothing until a helper has answered, resolves when it is worth advancing again. */
  news?(): Promise<void> | undefined;
  /** Wipes the memory. Every batch must be closed, however it ends, and may be closed twice. */
  close(): void;
};

/** Readies a batch in an arena whose memory is all zeros, and which it has to itself. A `crew` helps with its one unit. */
export function openBatch(
  arena: Arena,
  code: Code,
  batch: Batch,
  now: () => number,
  crew?: Crew,
): OpenBatch {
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

  function wipe(at: number, length: number): void {
    // Engines fill shared memory a byte at a time.
    if (arena.kind === "shared") (instance.wipe as Wipe)(at, length);
    else view(at, length).fill(0);
  }

  function keepOnly(wanted: (place: number) => unknown): void {
    for (const place of live) {
      if (wanted(place)) continue;
      wipe(0, scratch);
      wipe(addressOf(place), stride);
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

  /** Runs a slice of this thread's share of a round, and returns how far that has come. */
  function mixPiece(helpers: Crew, piece: Piece): number {
    const length = sliceOf(shape, piece);
    const end = Math.min(piece.step + length, helpers.end);
    const timed = isLong && piece.step >= filling && end - piece.step === length;
    const [{ name }] = chooseForms(timings, forms, 1, timed);
    const before = clock();
    instance[name](...args, piece.step, end, addressOf(0), piece.from, piece.to, 0);
    if (timed) record(timings, name, clock() - before);
    helpers.advance(piece, end);
    return end;
  }

  /** Advances a unit with its helpers. It is `undefined` if this thread is to go on alone. */
  function advanceWith(helpers: Crew): number | undefined {
    if (helpers.hasFailed || !blocks[0]) {
      // The memory cannot be wiped while a helper still writes to it.
      helpers.stop();
      if (helpers.isAtWork) return step;
      if (helpers.hasFailed) throw new Error("a helper was lost");
      return undefined;
    }
    helpers.invite(arena.memory);
    if (!helpers.isInRound) {
      step = Math.max(step, helpers.end);
      helpers.beginRound(step, steps[0]);
    }
    if (!helpers.isInRound) return undefined;
    const piece = helpers.takePiece(chooseForms(timings, forms, 1, false)[0].name);
    return piece ? mixPiece(helpers, piece) : step;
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
      const shared = crew && advanceWith(crew);
      if (shared !== undefined) return shared;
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
    news: () => crew?.news(),
    close() {
      crew?.close();
      keepOnly(() => false);
    },
  };
}
