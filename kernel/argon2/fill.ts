/**
 * The filling of Argon2's memory (RFC 9106, section 3.2, steps 5 to 7) as a WebAssembly module.
 * src/argon2/forms.ts describes the interface.
 */
import { BLOCK, FORMS, UNIT } from "../../src/argon2/forms.ts";
import { add, each, get, int, locals, loop, MEMORY, params, set } from "../wat.ts";
import { compress } from "./compress.ts";

/** The blocks of scratch memory after G's own. The first is never written. */
const [ZEROS, COUNTER, ADDRESSES] = [2, 3, 4].map((i) => i * BLOCK);

const op =
  (name: string) =>
  (...operands: string[]): string =>
    `(i32.${name} ${operands.join(" ")})`;
const [sub, mul, div, rem, and, or, eq, eqz, below] = [
  "sub",
  "mul",
  "div_u",
  "rem_u",
  "and",
  "or",
  "eq",
  "eqz",
  "lt_u",
].map(op);
const choose = (test: string, yes: string, no: string): string => `(select ${yes} ${no} ${test})`;
const when = (test: string, body: string): string => `(if ${test} (then ${body}))`;
const setting = (name: keyof typeof UNIT): string =>
  `(i32.load offset=${UNIT[name]} ${get("unit")})`;
const wide = (value: string): string => `(i64.extend_i32_u ${value})`;
const high = (value: string): string => `(i32.wrap_i64 (i64.shr_u ${value} (i64.const 32)))`;
const highProduct = (a: string, b: string): string => high(`(i64.mul ${wide(a)} ${wide(b)})`);

const [lanes, columns, segment, step] = ["lanes", "columns", "segment", "step"].map(get);
const [pass, slice, lane, index] = ["pass", "slice", "lane", "index"].map(get);

const blockAt = (row: string, column: string): string =>
  add(add(get("unit"), int(UNIT.blocks)), mul(add(mul(row, columns), column), int(BLOCK)));

/** Moves each lane's first two blocks to their place, from the last lane down, so that none is overwritten. */
const spread = `
  ${set("lane", lanes)}
  (loop $spread
    ${set("lane", sub(lane, int(1)))}
    (memory.copy ${blockAt(lane, int(0))} ${blockAt(int(0), mul(lane, int(2)))} ${int(2 * BLOCK)})
    (br_if $spread ${lane}))`;

/** Finds where a step is. Its divisions are made once for each run of blocks in a segment. */
const locate = `
  ${set("index", rem(step, segment))}
  ${set("at", div(step, segment))}
  ${set("lane", rem(get("at"), lanes))}
  ${set("at", div(get("at"), lanes))}
  ${set("slice", and(get("at"), int(3)))}
  ${set("pass", div(get("at"), int(4)))}`;

/** Makes the 128 numbers that `index` is among, for the passes that do not look at the data (section 3.4.1.2). */
const makeAddresses = (g: string): string => `
  ${each(
    [
      pass,
      lane,
      slice,
      mul(lanes, columns),
      setting("passes"),
      setting("type"),
      add(div(index, int(128)), int(1)),
    ].map((value, i) => [value, i] as const),
    ([value, i]) => `(i32.store ${int(COUNTER + 8 * i)} ${value})`,
  )}
  ${each([COUNTER, ADDRESSES], (from) => `(call $${g} ${each([from, ZEROS, ZEROS, ADDRESSES], int)})`)}
  ${set("hasAddresses", int(1))}`;

/** Sets `other` to the block that `random` picks (section 3.4.2). */
function pick(): string {
  const j1 = `(i32.wrap_i64 ${get("random")})`;
  const finished = choose(pass, sub(columns, segment), mul(slice, segment));
  const inLast = choose(eq(get("row"), lane), sub(index, int(1)), sub(int(0), eqz(index)));
  const first = choose(pass, mul(add(slice, int(1)), segment), int(0));
  const back = highProduct(get("area"), highProduct(j1, j1));
  return `
    ${set("row", choose(or(pass, slice), rem(high(get("random")), lanes), lane))}
    ${set("area", add(finished, inLast))}
    ${set("at", add(first, sub(sub(get("area"), int(1)), back)))}
    ${set("other", blockAt(get("row"), choose(below(get("at"), columns), get("at"), sub(get("at"), columns))))}`;
}

function makeBlock(g: string): string {
  const column = get("column");
  const place = and(index, int(127));
  // Version 16 overwrites a block, and version 19 XORs into it.
  const keepsOld = and(eqz(eqz(pass)), eq(setting("version"), int(19)));
  return `
    ${set("previous", blockAt(lane, sub(choose(column, column, columns), int(1))))}
    (if ${get("isBlind")}
      (then
        ${when(or(eqz(get("hasAddresses")), eqz(place)), makeAddresses(g))}
        ${set("random", `(i64.load offset=${ADDRESSES} ${mul(place, int(8))})`)})
      (else ${set("random", `(i64.load ${get("previous")})`)}))
    ${pick()}
    ${set("to", blockAt(lane, column))}
    (call $${g} ${get("previous")} ${get("other")} ${choose(keepsOld, get("to"), int(ZEROS))} ${get("to")})`;
}

/** Runs steps up to the end of their segment, or to `end`. `g` names the compression function. */
function run(g: string): string {
  // Argon2i is type 1, and Argon2id type 2.
  const isBlind = or(
    eq(setting("type"), int(1)),
    and(eq(setting("type"), int(2)), and(eqz(pass), below(slice, int(2)))),
  );
  return `
    ${locate}
    ${set("isBlind", isBlind)}
    ${set("hasAddresses", int(0))}
    (loop $block
      ${set("column", add(mul(slice, segment), index))}
      ${when(or(pass, below(int(1), get("column"))), makeBlock(g))}
      ${set("step", add(step, int(1)))}
      ${set("index", add(index, int(1)))}
      (br_if $block ${and(below(step, get("end")), below(index, segment))}))`;
}

/** XORs the last block of every lane into the place of the first block. */
function gather(): string {
  const final = add(blockAt(int(0), int(0)), get("at"));
  const last = add(blockAt(lane, sub(columns, int(1))), get("at"));
  return `
    (memory.fill ${blockAt(int(0), int(0))} ${int(0)} ${int(BLOCK)})
    ${set("lane", int(0))}
    ${loop(
      "lane",
      1,
      lanes,
      `${set("at", int(0))}
      ${loop("at", 16, int(BLOCK), `(v128.store ${final} (v128.xor (v128.load ${final}) (v128.load ${last})))`)}`,
    )}`;
}

const POSITION = ["segment", "pass", "slice", "lane", "index", "column"];
const WORKING = ["isBlind", "hasAddresses", "row", "area", "at", "previous", "other", "to"];

/** A form's export, and its G, which is apart so that an engine can optimise it sooner. */
const form = (name: string, rows: number): string => `
  ${compress(`${name}_compress`, rows)}
  (func (export "${name}") ${params(["lanes", "columns", "step", "end", "unit"])}
    ${locals("i32", [...POSITION, ...WORKING])} (local $random i64)
    ${set("segment", div(columns, int(4)))}
    ${when(eqz(step), spread)}
    (loop $run ${run(`${name}_compress`)} (br_if $run ${below(step, get("end"))}))
    ${when(eq(step, mul(mul(lanes, columns), setting("passes"))), gather())})`;

/** The whole module, as WebAssembly text. */
export const fill: string = `(module
  ${MEMORY}
  ${each(FORMS, ({ name, rows }) => form(name, rows))})`;
