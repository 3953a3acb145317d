/**
 * scryptROMix (RFC 7914, section 5) as a WebAssembly module, with one export for each form.
 * src/scrypt/lanes/work.ts describes a lane.
 */
import { FORMS } from "../../src/scrypt/lanes/forms.ts";
import { add, each, get, int, locals, loop, MEMORY, params, range, set, WIPE } from "../wat.ts";
import { inEntry, inX, LAST, scalarBlockMix, vectorBlockMix } from "./block-mix.ts";

const names = (prefix: string, width: number): string[] => range(width).map((i) => `${prefix}${i}`);

/** The offset in a lane of its block number `index`. */
const block = (index: string): string => `(i32.mul ${index} ${get("size")})`;

/** Runs `body` for each 64-byte chunk of a block, whose offset is `at`. */
const eachChunk = (body: string): string =>
  `${set("at", int(0))} ${loop("at", 64, get("size"), body)}`;

/**
 * Finds V[Integerify(X) mod N] for each lane, and reads a word of each of those entries' cache
 * lines, so that all of the misses are under way at once.
 */
function fetchEntries(lanes: number[]): string {
  const index = (lane: number): string => `(i32.and
    (i32.load ${add(get(`lane${lane}`), add(get("x"), LAST))})
    (i32.sub ${get("N")} ${int(1)}))`;
  return `
    ${each(lanes, (lane) => set(`entry${lane}`, add(get(`lane${lane}`), block(index(lane)))))}
    ${eachChunk(each(lanes, (lane) => `(drop (i32.load ${inEntry(lane)}))`))}`;
}

/** The block that a step reads: V[step] while the table fills, then X and Y in turn. */
const source = (step: string): string =>
  block(`(select ${step} (i32.add ${get("N")} (i32.and ${step} ${int(1)}))
    (i32.lt_u ${step} ${get("N")}))`);

/** XORs a lone lane's entry into its X, in vectors. */
function xorEntry(): string {
  const xor = (offset: number): string => `(v128.store offset=${offset} ${inX(0)} (v128.xor
    (v128.load offset=${offset} ${inX(0)}) (v128.load offset=${offset} ${inEntry(0)})))`;
  return eachChunk(each([0, 16, 32, 48], xor));
}

/** A form's export, and its BlockMix, which is apart so that an engine can optimise it sooner. */
function form(name: string, width: number): string {
  const [lanes, entries] = [names("lane", width), names("entry", width)];
  // A vector form XORs the entries in as it reads. In 32-bit words that would be slower.
  const isScalar = name === "scalar";
  const mix = isScalar ? scalarBlockMix() : vectorBlockMix(width);
  const mixParams = ["size", "x", "y", ...lanes, ...(isScalar ? [] : ["withEntry", ...entries])];
  const step = `
    ${set("x", source(get("step")))}
    ${set("y", source(add(get("step"), int(1))))}
    ${set("withEntry", `(i32.ge_u ${get("step")} ${get("N")})`)}
    (if ${get("withEntry")} (then ${fetchEntries(range(width))} ${isScalar ? xorEntry() : ""}))
    (call $${name}_blockMix ${each(mixParams, get)})`;

  return `
    (func $${name}_blockMix ${params(mixParams)}
      ${locals("i32", ["at", "out"])} ${mix.locals}
      ${mix.body})
    (func (export "${name}") ${params(["size", "N", "step", "end", ...lanes])}
      ${locals("i32", ["x", "y", "at", "withEntry", ...entries])}
      ${loop("step", 1, get("end"), step)})`;
}

/** The whole module, as WebAssembly text. */
export const romix: string = `(module
  ${MEMORY}
  ${WIPE}
  ${each(FORMS, ({ name, width }) => form(name, width))})`;
