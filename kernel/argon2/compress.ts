/** Argon2's compression function G (RFC 9106, sections 3.5 and 3.6), in vectors of two words. */
import { BLOCK } from "../../src/argon2/forms.ts";
import { add, each, get, int, locals, loop, params, range, set } from "../wat.ts";

/** The two blocks of scratch memory that G uses: what goes into its result as it is, and what is permuted. */
const [PLAIN, PERMUTED] = [0, BLOCK];

/** The eight vectors, as the names of locals, that the permutation P works on. */
type Row = string[];

const xor = (a: string, b: string): string => `(v128.xor ${a} ${b})`;
const sum = (a: string, b: string): string => `(i64x2.add ${a} ${b})`;
const load = (offset: number, at: string): string => `(v128.load offset=${offset} ${at})`;
const store = (offset: number, at: string, value: string): string =>
  `(v128.store offset=${offset} ${at} ${value})`;

/** Picks 32-bit words from two vectors. */
const pickWords = (words: number[], a: string, b = a): string =>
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

/** GB on the vectors at these places of each row, a step of each in turn. */
function mix(rows: Row[], ...places: number[][]): string {
  const sets = rows.flatMap((row) => places.map((four) => four.map((place) => row[place])));
  const step = (to: number, from: number, rotated: number, bits: number): string =>
    each(
      sets,
      (v) => `${multiplyAdd(v[to], v[from])}
        ${set(v[rotated], xor(get(v[rotated]), get(v[to])))}
        ${set(v[rotated], rotateRight(get(v[rotated]), bits))}`,
    );
  return [step(0, 1, 3, 32), step(2, 3, 1, 24), step(0, 1, 3, 16), step(2, 3, 1, 63)].join("\n");
}

/** Turns the four words in the locals `a` and `b` by one place. */
function turn(a: string, b: string, isLeft: boolean): string {
  const across = [pickWords([2, 3, 4, 5], get(a), get(b)), pickWords([2, 3, 4, 5], get(b), get(a))];
  const [first, second] = isLeft ? across : across.reverse();
  return `${first} ${set(b, second)} (local.set $${a})`;
}

/** P on each row: GB down the columns of its 4×4 words, and then down the diagonals. */
function permute(rows: Row[]): string {
  const align = (isThere: boolean): string =>
    each(rows, (v) => `${turn(v[2], v[3], isThere)} ${turn(v[6], v[7], !isThere)}`);
  return `
    ${mix(rows, [0, 2, 4, 6], [1, 3, 5, 7])}
    ${align(true)}
    ${mix(rows, [0, 2, 5, 6], [1, 3, 4, 7])}
    ${align(false)}`;
}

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
