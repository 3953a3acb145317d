/** G on the vector and the scalar units at once: of every two rows, each takes one. */
import { type Mixture, SCRATCH } from "../../src/argon2/forms.ts";
import { add, each, get, int, locals, loop, params, range, set } from "../wat.ts";
import {
  align,
  HALVES,
  load,
  PERMUTED,
  PLAIN,
  pickWords,
  STEPS,
  store,
  sum,
  vectorStep,
  xor,
  xorRotate,
} from "./compress.ts";

/** Two vectors at the end of scratch memory, which nothing reads. */
const SPARE = SCRATCH - 32;

const VECTORS = range(8).map((i) => `v${i}`);
const at = get("at");

/** A step of two vector GBs, whose low halves share one shuffle. */
function packedStep([u, v]: string[][], [to, from, rotated, bits]: number[]): string {
  const lowHalves = (i: number): string => pickWords([0, 2, 4, 6], get(u[i]), get(v[i]));
  const finish = (four: string[], half: string): string => `
    ${set("product", `(i64x2.extmul_${half}_i32x4_u ${get("left")} ${get("right")})`)}
    ${set(four[to], sum(sum(get(four[to]), get(four[from])), sum(get("product"), get("product"))))}
    ${xorRotate(four[rotated], four[to], bits)}`;
  return `${set("left", lowHalves(to))} ${set("right", lowHalves(from))} ${finish(u, "low")} ${finish(v, "high")}`;
}

/** A step of GB on four 64-bit locals. */
function scalarStep(four: string[], [to, from, rotated, bits]: number[]): string {
  const [a, b, d] = [to, from, rotated].map((i) => get(four[i]));
  const low = (word: string): string => `(i64.extend_i32_u (i32.wrap_i64 ${word}))`;
  return `
    ${set(four[to], `(i64.add (i64.add ${a} ${b}) (i64.shl (i64.mul ${low(a)} ${low(b)}) (i64.const 1)))`)}
    ${set(four[rotated], `(i64.rotr (i64.xor ${d} ${a}) (i64.const ${bits}))`)}`;
}

/** The function `$name(x, y, old, to, scratch)`, which writes G(x, y) XOR `old` at `to`. */
export function compressMixed(name: string, { scalars, isForV8 }: Mixture): string {
  const words = range(scalars).map((gb) => range(4).map((i) => `s${gb}_${i}`));
  const point = (block: string): string =>
    set(`${block}At`, add(get(block), `(i32.sub ${at} ${get("scratch")})`));
  const takeIn = (vector: string, offset: number): string => `
    ${set(vector, xor(load(offset, get("xAt")), load(offset, get("yAt"))))}
    ${store(PLAIN + offset, at, xor(get(vector), load(offset, get("oldAt"))))}`;

  /** Half of P on the scalar row, in four pieces. Its words stay in memory, as registers are few. */
  function scalarHalf(offsetOf: (word: number) => number, half: number, isLast: boolean): string[] {
    const read = (word: string, offset: number): string =>
      set(word, `(i64.load offset=${PERMUTED + offset} ${at})`);
    const write = (word: string, offset: number): string =>
      isLast
        ? `(i64.store offset=${offset} ${get("toAt")} (i64.xor ${get(word)} (i64.load offset=${PLAIN + offset} ${at})))`
        : `(i64.store offset=${PERMUTED + offset} ${at} ${get(word)})`;
    const steps = range(4 / scalars).flatMap((turn) => {
      const eachWord = (line: typeof read): string =>
        each(range(scalars), (gb) =>
          each(range(4), (i) =>
            line(words[gb][i], offsetOf(4 * i + ((turn * scalars + gb + half * i) % 4))),
          ),
        );
      const [a, b, c, d] = STEPS.map((step) => each(words, (four) => scalarStep(four, step)));
      return [eachWord(read) + a, b, c, d + eachWord(write)];
    });
    const size = steps.length / 4;
    return range(4).map((i) => steps.slice(i * size, (i + 1) * size).join("\n"));
  }

  /** Permutes the whole block, as rows that start `rowGap` bytes apart and have `gap` between vectors. */
  function pass(rowGap: number, gap: number, isFirst: boolean): string {
    const eachVector = (line: typeof takeIn): string =>
      each(range(8), (i) => line(VECTORS[i], i * gap));
    const offsetOf = (word: number): number => rowGap + (word >> 1) * gap + (word & 1) * 8;
    const half = (which: number): string => {
      const fours = HALVES[which].map((four) => four.map((place) => VECTORS[place]));
      const pieces = scalarHalf(offsetOf, which, !isFirst && which === 1);
      // Older V8 puts off arithmetic until a store needs it, which would undo the interleaving.
      const pin = (i: number): string =>
        each(range(2), (j) =>
          store(SPARE + 16 * j, get("scratch"), get(VECTORS[(i % 2 ? 2 : 6) + j])),
        );
      return each(range(4), (i) =>
        isForV8
          ? packedStep(fours, STEPS[i]) + pieces[i] + (i < 3 ? pin(i) : "")
          : vectorStep(fours, STEPS[i]) + pieces[i],
      );
    };
    const forScalars = (_: string, offset: number): string =>
      takeIn("product", rowGap + offset) + store(PERMUTED + rowGap + offset, at, get("product"));
    const before = isFirst
      ? each(["x", "y", "old"], point) + eachVector(forScalars) + eachVector(takeIn)
      : eachVector((vector, offset) => set(vector, load(PERMUTED + offset, at)));
    const after = eachVector((vector, offset) =>
      isFirst
        ? store(PERMUTED + offset, at, get(vector))
        : store(offset, get("toAt"), xor(get(vector), load(PLAIN + offset, at))),
    );
    const body = `
      ${before} ${half(0)} ${isFirst ? "" : point("to")}
      ${align([VECTORS], true)} ${half(1)} ${align([VECTORS], false)} ${after}`;
    const end = add(get("scratch"), int(8 * rowGap));
    return `${set("at", get("scratch"))} ${loop("at", 2 * rowGap, end, body)}`;
  }

  return `
    (func $${name} ${params(["x", "y", "old", "to", "scratch"])}
      ${locals("i32", ["at", "xAt", "yAt", "oldAt", "toAt"])}
      ${locals("v128", ["product", "left", "right", ...VECTORS])} ${locals("i64", words.flat())}
      ${pass(128, 16, true)} ${pass(16, 128, false)})`;
}
