/**
 * Argon2's compression function G (RFC 9106, sections 3.5 and 3.6) as TypeScript source, for the
 * JavaScript kernel. A 64-bit word is two locals there, as in `low3` and `high3`.
 */
import { each, range } from "../wat.ts";
import { STEPS } from "./compress.ts";

/** The 32-bit halves in a block, and in one of its eight rows. */
const [BLOCK, ROW] = [256, 32];

/** The halves that each turn of a loop takes. One at a time makes G an eighth slower. */
const AT_ONCE = 8;

/** The words of each GB: down the columns of a row's 4×4 words, and then down the diagonals. */
const FOURS = [0, 1].map((lean) =>
  range(4).map((first) => range(4).map((i) => 4 * i + ((first + lean * i) % 4))),
);

/**
 * a + b + 2·trunc(a)·trunc(b), into the word `a`. With A and B for the low halves, A + B + 2AB is
 * 2(A + ½)(B + ½) - ½. A double holds that to within 2^13, and its exact low half is known. So the
 * difference, over 2^32 and rounded, is exactly what it carries into the high half.
 */
const multiplyAdd = (a: number, b: number): string => `\
  low = (low${a} + low${b} + (Math.imul(low${a}, low${b}) << 1)) | 0;
  carry = ((low${a} >>> 0) + 0.5) * ((low${b} >>> 0) + 0.5) * ${2 ** -31} - (low >>> 0) * ${2 ** -32};
  high${a} = (high${a} + high${b} + ((carry + 0.5) | 0)) | 0;
  low${a} = low;`;

/** XORs the word `b` into the word `a`, and rotates that to the right. */
function xorRotate(a: number, b: number, bits: number): string {
  const [under, over] = bits < 32 ? ["low", "high"] : ["high", "low"];
  const by = bits % 32;
  const joined = (x: string, y: string): string =>
    by ? `(${x} >>> ${by}) | (${y} << ${32 - by})` : x;
  return `\
  low = low${a} ^ low${b};
  high = high${a} ^ high${b};
  low${a} = ${joined(under, over)};
  high${a} = ${joined(over, under)};`;
}

/** Four GBs, a step of each in turn, since one alone mostly waits on its own results. */
const mix = (fours: number[][]): string =>
  each(STEPS, ([to, from, rotated, bits]) =>
    each(fours, (v) => `${multiplyAdd(v[to], v[from])}\n${xorRotate(v[rotated], v[to], bits)}`),
  );

const halfAt = (i: number): string => `${i % 2 ? "high" : "low"}${i >> 1}`;

/** A column is two words wide. */
const inColumn = (i: number): number => ROW * (i >> 2) + (i % 4);

const eachHalf = (line: (k: number) => string): string => `\
  for (let i = 0; i < ${BLOCK}; i += ${AT_ONCE}) {
${each(range(AT_ONCE), (k) => `    ${line(k)}`)}
  }`;

/**
 * A module that exports `G`. Its masks change no value, and spare V8 its checks
 * for overflow. V8 also reads an array far faster if it is a constant, and bundlers turn a module's
 * own constants into variables. So a function makes them. Other engines read a local fastest.
 */
export const compressSource: string = `type Compress = (memory: Int32Array, x: number, y: number, old: number, to: number) => void;

function make(): { compress: Compress; working: Int32Array } {
const working = new Int32Array(${3 * BLOCK});

/** P on the row at \`from\`, which is written as the column at \`to\`. */
function permute(from: number, to: number): void {
  from &= 511;
  to &= 1023;
  const own = working;
  let low = 0, high = 0, carry = 0;
${each(range(ROW), (i) => `  let ${halfAt(i)} = own[from + ${i}];`)}
${each(FOURS, mix)}
${each(range(ROW), (i) => `  own[to + ${inColumn(i)}] = ${halfAt(i)};`)}
}

function compress(memory: Int32Array, x: number, y: number, old: number, to: number): void {
${each(["x", "y", "old", "to"], (name) => `  ${name} &= 0x3fffffff;`)}
  const own = working;
${eachHalf((k) => `own[i + ${k}] = memory[x + i + ${k}] ^ memory[y + i + ${k}];`)}
  for (let row = 0; row < 8; row++) permute(${ROW} * row, ${BLOCK} + 4 * row);
  for (let row = 0; row < 8; row++) permute(${BLOCK} + ${ROW} * row, ${2 * BLOCK} + 4 * row);
${eachHalf(
  (k) =>
    `memory[to + i + ${k}] = memory[old + i + ${k}] ^ own[i + ${k}] ^ own[i + ${2 * BLOCK + k}];`,
)}
}

return { compress, working };
}

/**
 * \`compress\` writes G(x, y) XOR \`old\` at \`to\`, each of which is the index of a block in \`memory\`.
 * \`working\` holds R, then with its rows permuted, and then its columns. The caller wipes that.
 */
export const G: ReturnType<typeof make> = /* @__PURE__ */ make();
`;
