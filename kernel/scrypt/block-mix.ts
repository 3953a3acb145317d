/**
 * scryptBlockMix (RFC 7914, section 4) as WebAssembly text, in vector and in scalar instructions.
 *
 * Each template is the body of a function in romix.ts. For lane i, it mixes the block at
 * `lane<i>` + `x` into the one at `lane<i>` + `y`. A block is `size` = 128·r bytes.
 */

import { add, each, get, int, locals, loop, range, set } from "../wat.ts";
import { DOUBLE_ROUND, QUARTER_ROUND, wordAt } from "./salsa.ts";

/** The locals that a BlockMix declares, and its instructions. */
export type BlockMix = { locals: string; body: string };

/** The offset of a block's last chunk, which step 1 starts from. */
export const LAST: string = `(i32.sub ${get("size")} ${int(64)})`;

/** Steps 2 and 3: runs `body` on each chunk. Even chunks go to y's first half, odd to its second. */
function forEachChunk(body: string): string {
  const isOdd = `(i32.and ${get("at")} ${int(64)})`;
  const place = `(i32.shr_u (select ${add(get("at"), LAST)} ${get("at")} ${isOdd}) ${int(1)})`;
  return `${set("at", int(0))}
    ${loop("at", 64, get("size"), `${set("out", add(get("y"), place))} ${body}`)}`;
}

/** The address in a lane's input block at offset `at`. */
export const inX = (lane: number): string => add(get(`lane${lane}`), add(get("x"), get("at")));
const inY = (lane: number): string => add(get(`lane${lane}`), get("out"));

/** The address in a lane's table entry at offset `at`. */
export const inEntry = (lane: number): string => add(get(`entry${lane}`), get("at"));

const input = (lane: number, offset: number): string => `(v128.load offset=${offset} ${inX(lane)})`;

const turn = (vector: string, words: number): string =>
  `(i8x16.shuffle ${range(16)
    .map((byte) => (byte + 4 * words) % 16)
    .join(" ")} ${get(vector)} ${get(vector)})`;

/** One round of each lane, and then the transposition that makes its columns rows. */
function vectorRound(lanes: number[]): string {
  // There is no vector rotation: the two shifts are XORed into the target one after the other.
  const quarterRounds = each(QUARTER_ROUND, ({ target, left, right, bits }) =>
    each(lanes, (lane) =>
      set(
        `d${lane}_${target}`,
        `(v128.xor
          (v128.xor ${get(`d${lane}_${target}`)} (i32x4.shl
            (local.tee $sum (i32x4.add ${get(`d${lane}_${left}`)} ${get(`d${lane}_${right}`)}))
            ${int(bits)}))
          (i32x4.shr_u ${get("sum")} ${int(32 - bits)}))`,
      ),
    ),
  );
  const transpose = each(
    lanes,
    (lane) => `
    ${set("sum", turn(`d${lane}_1`, 3))}
    ${set(`d${lane}_2`, turn(`d${lane}_2`, 2))}
    ${set(`d${lane}_1`, turn(`d${lane}_3`, 1))}
    ${set(`d${lane}_3`, get("sum"))}`,
  );
  return quarterRounds + transpose;
}

/**
 * BlockMix with one diagonal in each vector, so that four quarter-rounds run at once. Every
 * instruction waits on the one before, so further lanes, interleaved, cost little extra time.
 *
 * With `withEntry` set, it mixes the XOR of the input block and the one at `entry<i>`.
 */
export function vectorBlockMix(width: number): BlockMix {
  const lanes = range(width);
  const diagonals = (line: (state: string, lane: number, offset: number) => string): string =>
    each(lanes, (lane) => each(range(4), (i) => line(`d${lane}_${i}`, lane, 16 * i)));
  const xorEntry = `(if ${get("withEntry")} (then ${diagonals((d, lane, offset) =>
    set(d, `(v128.xor ${get(d)} (v128.load offset=${offset} ${inEntry(lane)}))`),
  )}))`;
  const chunk = `${xorEntry}
    ${diagonals((d, lane, offset) =>
      set(`${d}_in`, `(local.tee $${d} (v128.xor ${get(d)} ${input(lane, offset)}))`),
    )}
    ${set("round", int(0))}
    ${loop("round", 1, int(8), vectorRound(lanes))}
    ${diagonals(
      (d, lane, offset) => `(v128.store offset=${offset} ${inY(lane)}
        (local.tee $${d} (i32x4.add ${get(d)} ${get(`${d}_in`)})))`,
    )}`;
  return {
    locals: `${locals("i32", ["round"])} ${locals("v128", ["sum"])}
      ${diagonals((d) => locals("v128", [d, `${d}_in`]))}`,
    body: `${set("at", LAST)}
      ${diagonals((d, lane, offset) => set(d, input(lane, offset)))}
      ${xorEntry}
      ${forEachChunk(chunk)}`,
  };
}

/** BlockMix for one lane in 32-bit words: faster on cores whose vector instructions are slow. */
export function scalarBlockMix(): BlockMix {
  const words = (line: (word: string, address: (base: string) => string) => string): string =>
    each(range(16), (i) => line(`w${wordAt(i)}`, (base) => `offset=${4 * i} ${get(base)}`));
  const doubleRound = each(DOUBLE_ROUND, ({ target, left, right, bits }) =>
    set(
      `w${target}`,
      `(i32.xor ${get(`w${target}`)}
        (i32.rotl (i32.add ${get(`w${left}`)} ${get(`w${right}`)}) ${int(bits)}))`,
    ),
  );
  // Sixteen words overfill the registers, so the core's input waits in the output chunk.
  const chunk = `${set("in", inX(0))} ${set("out", inY(0))}
    ${words(
      (w, address) => `(i32.store ${address("out")}
        (local.tee $${w} (i32.xor (i32.load ${address("last")}) (i32.load ${address("in")}))))`,
    )}
    ${doubleRound.repeat(4)}
    ${words(
      (w, address) =>
        `(i32.store ${address("out")} (i32.add ${get(w)} (i32.load ${address("out")})))`,
    )}
    ${set("last", get("out"))}`;
  return {
    locals: `${locals("i32", ["in", "last"])} ${words((w) => locals("i32", [w]))}`,
    body: `${set("at", LAST)} ${set("last", inX(0))} ${forEachChunk(chunk)}`,
  };
}
