/**
 * scryptROMix (RFC 7914, section 5) as a WebAssembly module, with one export for each form.
 * src/scrypt/lanes/kernel.ts describes the interface.
 */
import { MAX_WIDTH, WIDTHS } from "../src/scrypt/lanes/kernel.ts";
import { type BlockMix, inX, LAST, scalarBlockMix, vectorBlockMix } from "./block-mix.ts";
import { add, each, get, int, locals, loop, params, range, set } from "./wat.ts";

/** The offset in a lane of its block number `index`. */
const block = (index: string): string => `(i32.mul ${index} ${get("size")})`;

/**
 * XORs V[Integerify(X) mod N] into each lane's X. It first reads a word of each of those entries'
 * cache lines, so that all of the misses are under way at once.
 */
function xorEntries(lanes: number[]): string {
  const index = (lane: number): string => `(i32.and
    (i32.load ${add(get(`lane${lane}`), add(get("x"), LAST))})
    (i32.sub ${get("N")} ${int(1)}))`;
  const inEntry = (lane: number): string => add(get(`entry${lane}`), get("at"));
  const touch = (lane: number): string => `(drop (i32.load ${inEntry(lane)}))`;
  // A lone lane takes a whole chunk a turn, or the loop would be mostly overhead.
  const offsets = lanes.length > 1 ? [0] : [0, 16, 32, 48];
  const xor = (lane: number): string =>
    each(
      offsets,
      (offset) => `(v128.store offset=${offset} ${inX(lane)} (v128.xor
        (v128.load offset=${offset} ${inX(lane)}) (v128.load offset=${offset} ${inEntry(lane)})))`,
    );
  return `
    ${each(lanes, (lane) => set(`entry${lane}`, add(get(`lane${lane}`), block(index(lane)))))}
    ${set("at", int(0))} ${loop("at", 64, get("size"), each(lanes, touch))}
    ${set("at", int(0))} ${loop("at", 16 * offsets.length, get("size"), each(lanes, xor))}`;
}

/** The block that a step reads: V[step] while the table fills, then X and Y in turn. */
const source = (step: string): string =>
  block(`(select ${step} (i32.add ${get("N")} (i32.and ${step} ${int(1)}))
    (i32.lt_u ${step} ${get("N")}))`);

/** A form's export, and its BlockMix, which is apart so that an engine can optimise it sooner. */
function form(name: string, width: number, blockMix: BlockMix): string {
  const lanes = range(width);
  // Every form takes as many addresses. Their locals then have equal numbers, and gzip well together.
  const addresses = range(MAX_WIDTH).map((lane) => `lane${lane}`);
  const mixParams = ["size", "x", "y", ...addresses];
  const mix = blockMix(width);
  const step = `
    ${set("x", source(get("step")))}
    ${set("y", source(add(get("step"), int(1))))}
    (if (i32.ge_u ${get("step")} ${get("N")}) (then ${xorEntries(lanes)}))
    (call $${name}_blockMix ${each(mixParams, get)})`;

  return `
    (func $${name}_blockMix ${params(mixParams)}
      ${locals("i32", ["at", "out"])} ${mix.locals}
      ${mix.body})
    (func (export "${name}") ${params(["size", "N", "step", "end", ...addresses])}
      ${locals("i32", ["x", "y", "at", ...range(MAX_WIDTH).map((lane) => `entry${lane}`)])}
      ${loop("step", 1, get("end"), step)})`;
}

/** The whole module, as WebAssembly text. */
export const romix: string = `(module
  (memory (export "memory") 0)
  ${each(Object.entries(WIDTHS), ([name, width]) =>
    form(name, width, name === "scalar" ? scalarBlockMix : vectorBlockMix),
  )})`;
