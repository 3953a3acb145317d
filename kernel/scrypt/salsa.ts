/**
 * The Salsa20/8 core (RFC 7914, section 3) as data, from which every kernel is written.
 *
 * A 64-byte chunk is stored as the four diagonals of Salsa20's matrix. Every form uses that order,
 * so a lane can change form between any two steps.
 */

/** `target ^= (left + right) <<< bits`, on the words with those numbers. */
export type Operation = { target: number; left: number; right: number; bits: number };

/** A quarter-round on four words. */
export const QUARTER_ROUND: Operation[] = [
  { target: 1, left: 0, right: 3, bits: 7 },
  { target: 2, left: 1, right: 0, bits: 9 },
  { target: 3, left: 2, right: 1, bits: 13 },
  { target: 0, left: 3, right: 2, bits: 18 },
];

/** The words of each quarter-round: a column round, then a row round. */
const QUARTERS = [
  [0, 4, 8, 12],
  [5, 9, 13, 1],
  [10, 14, 2, 6],
  [15, 3, 7, 11],
  [0, 1, 2, 3],
  [5, 6, 7, 4],
  [10, 11, 8, 9],
  [15, 12, 13, 14],
];

/** Two of the eight rounds, on all sixteen words. */
export const DOUBLE_ROUND: Operation[] = QUARTERS.flatMap((words) =>
  QUARTER_ROUND.map(({ target, left, right, bits }) => ({
    target: words[target],
    left: words[left],
    right: words[right],
    bits,
  })),
);

/** The word of the matrix that is stored at `place` in a chunk. */
export const wordAt = (place: number): number => (5 * place) % 16;
