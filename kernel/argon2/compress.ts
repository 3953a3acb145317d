/** Argon2's compression function G (RFC 9106, sections 3.5 and 3.6), in vectors of two words. */
import { BLOCK } from "../../src/argon2/forms.ts";
import { add, each, get, int, locals, loop, params, range, set } from "../wat.ts";

/** The two blocks of scratch memory that G uses: what goes into its result as it is, and what is permuted. */
export const [PLAIN, PERMUTED] = [0, BLOCK];

/** The eight vectors, as the names of locals, that the permutation P works on. */
type Row = string[];

/** A vector XOR. */
export const xor = (a: string, b: string): string => `(v128.xor ${a} ${b})`;
/** A sum of two pairs of words. */
export const sum = (a: string, b: string): string => `(i64x2.add ${a} ${b})`;
/** Reads a vector. */
export const load = (offset: number, at: string): string => `(v128.load offset=${offset} ${at})`;
/** Writes a vector. */
export const store = (offset: number, at: string, value: string): string =>
  `(v128.store offset=${offset} ${at} ${value})`;

/** Picks 32-bit words from two vectors. */
export const pickWords = (words: number[], a: string, b = a): string =>
  `(i8x16.shuffle ${words.flatMap((word) => range(4).map((i) => 4 * word + i)).join(" ")} ${a} ${b})`;

/** a + b + 2·trunc(a)·trunc(b), into the local `a`. */
function multiplyAdd(a: string, b: string): string {
  const lowHalves = (name: string): string => pickWords([0, 2, 0, 2], get(name));
  return `
    ${set("product", `(i64x2.extmul_low_i32x4_u ${lowHalves(a)} ${lowHalves(b)})`)}
    ${set(a, sum(sum(get(a), get(b)), sum(get("product"), get("product"))))}`;
}

function rotateRight(x: string, bits: number): string {
  if (bits === 63) return `(v128.or (i64x2.shr_u ${x} ${int(63)}) ${sum(x, x)})`;
  if (bits === 32) return pickWords([1, 0, 3, 2], x);
  // Engines make better code of a swizzle than of the same shuffle.
  const bytes = range(16).map((i) => (i & 8) | ((i + bits / 8) & 7));
  return `(i8x16.swizzle ${x} (v128.const i8x16 ${bytes.join(" ")}))`;
}

/** GB's steps: the word that is added to, the one added, the one rotated, and by how many bits. */
export const STEPS: number[][] = [
  [0, 1, 3, 32],
  [2, 3, 1, 24],
  [0, 1, 3, 16],
  [2, 3, 1, 63],
];

/** The places in a row of the vectors of each GB, for the columns and then for the aligned diagonals. */
export const HALVES: number[][][] = [
  [
    [0, 2, 4, 6],
    [1, 3, 5, 7],
  ],
  [
    [0, 2, 5, 6],
    [1, 3, 4, 7],
  ],
];

/** XORs the local `b` into the local `a`, and rotates that. */
export const xorRotate = (a: string, b: string, bits: number): string =>
  `${set(a, xor(get(a), get(b)))} ${set(a, rotateRight(get(a), bits))}`;

/** One of GB's steps, on each four of vectors. */
export const vectorStep = (fours: string[][], [to, from, rotated, bits]: number[]): string =>
  each(fours, (v) => `${multiplyAdd(v[to], v[from])} ${xorRotate(v[rotated], v[to], bits)}`);

/** GB on the vectors at these places of each row, a step of each in turn. */
function mix(rows: Row[], places: number[][]): string {
  const fours = rows.flatMap((row) => places.map((four) => four.map((place) => row[place])));
  return each(STEPS, (step) => vectorStep(fours, step));
}

/** Turns the four words in the locals `a` and `b` by one place. */
function turn(a: string, b: string, isLeft: boolean): string {
  const across = [pickWords([2, 3, 4, 5], get(a), get(b)), pickWords([2, 3, 4, 5], get(b), get(a))];
  const [first, second] = isLeft ? across : across.reverse();
  return `${first} ${set(b, second)} (local.set $${a})`;
}

/** Turns each row's diagonals into columns, or back. */
export const align = (rows: Row[], isThere: boolean): string =>
  each(rows, (v) => `${turn(v[2], v[3], isThere)} ${turn(v[6], v[7], !isThere)}`);

/** P on each row: GB down the columns of its 4×4 words, and then down the diagonals. */
const permute = (rows: Row[]): string =>
  `${mix(rows, HALVES[0])} ${align(rows, true)} ${mix(rows, HALVES[1])} ${align(rows, false)}`;

/**
 * The function `$name(x, y, old, to, scratch)`, which writes G(x, y) XOR `old` at `to`. It permutes so many
 * rows at once, since one alone mostly waits on its own results.
 */
export function compress(name: string, rowsAtOnce: number): string {
  const rows = range(rowsAtOnce).map((row) => range(8).map((i) => `v${row}_${i}`));
  const at = get("at");
  const inBlock = (block: string): string => add(get(block), at);
  /** Permutes the whole block, as rows that start `rowGap` bytes apart and have `gap` between vectors. */
  const pass = (
    [rowGap, gap]: number[],
    before: (vector: string, offset: number) => string,
    after: (vector: string, offset: number) => string,
  ): string => {
    const eachVector = (line: typeof before): string =>
      each(range(rowsAtOnce), (row) =>
        each(range(8), (i) => line(rows[row][i], row * rowGap + i * gap)),
      );
    const body = `${eachVector(before)} ${permute(rows)} ${eachVector(after)}`;
    return `${set("at", int(0))} ${loop("at", rowGap * rowsAtOnce, int(8 * rowGap), body)}`;
  };

  const byRows = pass(
    [128, 16],
    (vector, offset) => `
      ${set(vector, xor(load(offset, inBlock("x")), load(offset, inBlock("y"))))}
      ${store(PLAIN + offset, inBlock("scratch"), xor(get(vector), load(offset, inBlock("old"))))}`,
    (vector, offset) => store(PERMUTED + offset, inBlock("scratch"), get(vector)),
  );
  const byColumns = pass(
    [16, 128],
    (vector, offset) => set(vector, load(PERMUTED + offset, inBlock("scratch"))),
    (vector, offset) =>
      store(offset, inBlock("to"), xor(get(vector), load(PLAIN + offset, inBlock("scratch")))),
  );
  return `
    (func $${name} ${params(["x", "y", "old", "to", "scratch"])}
      (local $at i32) ${locals("v128", ["product", ...rows.flat()])}
      ${byRows} ${byColumns})`;
}
