/**
 * What Argon2's kernel and its driver agree on. One hash is one unit, whatever its lanes, and each
 * of its steps makes one block. Steps go by pass, then slice, then lane, then column.
 */
import type { Form } from "../batch/code.ts";

/**
 * The forms. Each runs one hash, since a second would double the memory. Which is faster depends on
 * the engine. The guesses are V8's, on a Zen 5.
 */
export const FORMS: (Form & { rows: number })[] = [
  { name: "twoRows", width: 1, guess: 1, rows: 2 },
  { name: "oneRow", width: 1, guess: 1.25, rows: 1 },
];

/** The bytes of one of Argon2's blocks. */
export const BLOCK = 1024;

/** The bytes that the kernel uses for itself, at the start of memory. */
export const SCRATCH: number = 5 * BLOCK;

/**
 * The offsets in a unit, which starts with these little-endian words. The kernel is given each
 * lane's first two blocks, end to end, from `blocks` on. It leaves the final block there.
 */
export const UNIT = { type: 0, version: 4, passes: 8, blocks: 64 } as const;
