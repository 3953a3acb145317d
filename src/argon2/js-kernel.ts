/**
 * The kernel in plain JavaScript (RFC 9106, section 3.2, steps 5 to 7), with the interface that
 * forms.ts describes. It has one form, which fills all lanes. Its addresses count 32-bit words.
 */
import type { Instance, Memory } from "../batch/code.ts";
import { G } from "./compress.generated.ts";
import { BLOCK as BLOCK_BYTES, UNIT } from "./forms.ts";

const BLOCK = BLOCK_BYTES / 4;

/** The blocks of scratch memory. `ZEROS` is never written. */
const [ZEROS, COUNTER, ADDRESSES] = [0, BLOCK, 2 * BLOCK];

/** A hash's settings, and where its first block is. */
type Table = Record<"lanes" | "columns" | "type" | "version" | "passes" | "start", number>;

/** Makes an instance. */
export const instantiate = (memory: Memory): Instance => ({
  plain(lanes, columns, step, end, unit) {
    const words = new Int32Array(memory.buffer);
    const at = (name: keyof typeof UNIT): number => (unit + UNIT[name]) >>> 2;
    const [type, version, passes] = [words[at("type")], words[at("version")], words[at("passes")]];
    try {
      run(words, { lanes, columns, type, version, passes, start: at("blocks") }, step, end);
    } finally {
      G.working.fill(0);
    }
  },
});

function run(words: Int32Array, table: Table, first: number, end: number): void {
  const { lanes, columns, passes } = table;
  const [segment, last] = [columns / 4, passes * columns];
  if (!first) spread(words, table);
  for (let step = Math.max(first, 2); step < Math.min(end, last); ) {
    const stop = Math.min(end, step - (step % segment) + segment);
    for (let lane = 0; lane < lanes; lane++) fill(words, table, lane, step, stop);
    step = stop;
  }
  if (end > last) gather(words, table);
}

/** Moves each lane's first two blocks to their place, from the last lane down, so that none is overwritten. */
function spread(words: Int32Array, { lanes, columns, start }: Table): void {
  for (let lane = lanes - 1; lane > 0; lane--) {
    const from = start + 2 * lane * BLOCK;
    words.copyWithin(start + lane * columns * BLOCK, from, from + 2 * BLOCK);
  }
}

/** The high half of the product of two unsigned words. The exact low half undoes a double's rounding. */
const highProduct = (a: number, b: number): number =>
  ((a * b - (Math.imul(a, b) >>> 0)) / 2 ** 32 + 0.5) >>> 0;

/** Makes the next 128 numbers for the passes that do not look at the data (section 3.4.1.2). */
function makeAddresses(words: Int32Array, counter: number[]): void {
  for (let i = 0; i < counter.length; i++) words[COUNTER + 2 * i] = counter[i];
  G.compress(words, COUNTER, ZEROS, ZEROS, ADDRESSES);
  G.compress(words, ADDRESSES, ZEROS, ZEROS, ADDRESSES);
}

/** Runs some steps of one segment, in one lane. */
function fill(words: Int32Array, table: Table, lane: number, step: number, stop: number): void {
  const { lanes, columns, type, version, passes, start } = table;
  const segment = columns >>> 2;
  const pass = Math.floor(step / columns);
  const slice = Math.floor(step / segment) % 4;
  // Argon2i is type 1, and Argon2id type 2.
  const isBlind = type === 1 || (type === 2 && pass === 0 && slice < 2);
  // Version 16 overwrites a block, and version 19 XORs into it.
  const keepsOld = pass > 0 && version === 19;
  const finished = pass ? columns - segment : slice * segment;
  const oldest = pass ? (slice + 1) * segment : 0;
  const first = step % segment;

  for (let index = first; index < first + stop - step; index++) {
    const column = slice * segment + index;
    const block = start + (lane * columns + column) * BLOCK;
    const previous = block + (column ? -1 : columns - 1) * BLOCK;
    if (isBlind && (index === first || index % 128 === 0)) {
      makeAddresses(words, [pass, lane, slice, lanes * columns, passes, type, (index >>> 7) + 1]);
    }
    // Section 3.4.2.
    const random = isBlind ? ADDRESSES + 2 * (index % 128) : previous;
    const j1 = words[random] >>> 0;
    const row = pass || slice ? (words[random + 1] >>> 0) % lanes : lane;
    const area = finished + (row === lane ? index - 1 : index ? 0 : -1);
    const picked = (oldest + area - 1 - highProduct(area, highProduct(j1, j1))) % columns;
    const other = start + (row * columns + picked) * BLOCK;
    G.compress(words, previous, other, keepsOld ? block : ZEROS, block);
  }
}

/** XORs the last block of every lane into the place of the first block. */
function gather(words: Int32Array, { lanes, columns, start }: Table): void {
  words.fill(0, start, start + BLOCK);
  for (let lane = 1; lane <= lanes; lane++) {
    const last = start + (lane * columns - 1) * BLOCK;
    for (let i = 0; i < BLOCK; i++) words[start + i] ^= words[last + i];
  }
}
