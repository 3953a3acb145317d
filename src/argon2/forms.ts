/**
 * What Argon2's kernel and its driver agree on. One hash is one unit, whatever its lanes, and each
 * of its steps makes one column in all lanes, by pass and then column. The first two columns are
 * given, so step 0 only puts them in place. One more step at the end gathers the final block.
 *
 * A form is `(lanes, columns, step, end, unit, from, to, scratch)`. It fills lanes `from` to `to` - 1,
 * or all if `to` is 0. Within one of Argon2's slices, lanes may be filled in any order, or at once.
 */
import type { Form } from "../batch/code.ts";

/**
 * How a row of vectors is mixed with one of scalars, which go so many GBs at a time. What is done
 * for V8's sake slows other engines.
 */
export type Mixture = { scalars: number; isForV8: boolean };

/**
 * The forms. Each runs one hash, since a second would double the memory. Which is faster depends on
 * the engine. The guesses are V8's, on a Zen 3.
 */
export const FORMS: (Form & { rows: number | Mixture })[] = [
  { name: "mixed", width: 1, guess: 1, rows: { scalars: 2, isForV8: true } },
  { name: "plainMixed", width: 1, guess: 1.2, rows: { scalars: 1, isForV8: false } },
  { name: "twoRows", width: 1, guess: 1.2, rows: 2 },
  { name: "oneRow", width: 1, guess: 1.35, rows: 1 },
];

/** The bytes of one of Argon2's blocks. */
export const BLOCK = 1024;

/** The most lanes that are filled in step, so that their cache misses overlap. */
export const GROUP = 4;

/** The bytes that a call uses for itself. They must be zeros, or as an earlier call left them. */
export const SCRATCH: number = (4 + GROUP) * BLOCK + 64;

/**
 * The offsets in a unit, which starts with these little-endian words. The kernel is given each
 * lane's first two blocks, end to end, from `blocks` on. It leaves the final block there.
 */
export const UNIT = { type: 0, version: 4, passes: 8, blocks: 64 } as const;
