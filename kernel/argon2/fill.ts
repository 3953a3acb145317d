/**
 * The filling of Argon2's memory (RFC 9106, section 3.2, steps 5 to 7) as a WebAssembly module.
 * src/argon2/forms.ts describes the interface.
 */
import { BLOCK, FORMS, GROUP, type Mixture, UNIT } from "../../src/argon2/forms.ts";
import { add, each, get, int, locals, loop, MEMORY, params, range, set, WIPE } from "../wat.ts";
import { compress } from "./compress.ts";
import { compressMixed } from "./mixed.ts";

/**
 * The offsets in scratch memory after G's own two blocks. `ZEROS` is never written. Each lane of a
 * group has a block of `ADDRESSES`, and a word among the `PICKS`.
 */
const [ZEROS, COUNTER, ADDRESSES, PICKS] = [2, 3, 4, 4 + GROUP].map((i) => i * BLOCK);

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
/** It is no `select`: the optimiser of workerd 2026-04's V8 got the one for a block's lane wrong. */
const choose = (test: string, yes: string, no: string): string =>
  `(if (result i32) ${test} (then ${yes}) (else ${no}))`;
const least = (a: string, b: string): string => choose(below(a, b), a, b);
const when = (test: string, body: string): string => `(if ${test} (then ${body}))`;
const setting = (name: keyof typeof UNIT): string =>
  `(i32.load offset=${UNIT[name]} ${get("unit")})`;
const wide = (value: string): string => `(i64.extend_i32_u ${value})`;
const high = (value: string): string => `(i32.wrap_i64 (i64.shr_u ${value} (i64.const 32)))`;
const highProduct = (a: string, b: string): string => high(`(i64.mul ${wide(a)} ${wide(b)})`);

const [lanes, columns, segment, step] = ["lanes", "columns", "segment", "step"].map(get);
const [pass, slice, lane, index] = ["pass", "slice", "lane", "index"].map(get);
const [column, group, scratch] = ["column", "group", "scratch"].map(get);

const inScratch = (offset: number): string => add(scratch, int(offset));
/** The scratch memory of this lane, where each lane of the group has `size` bytes from `offset` on. */
const ofLane = (offset: number, size: number): string =>
  add(inScratch(offset), mul(sub(lane, group), int(size)));

const blockAt = (row: string, column: string): string =>
  add(add(get("unit"), int(UNIT.blocks)), mul(add(mul(row, columns), column), int(BLOCK)));

/** Moves each lane's first two blocks to their place, from the last lane down, so that none is overwritten. */
const spread = `
  ${set("lane", lanes)}
  (loop $spread
    ${set("lane", sub(lane, int(1)))}
    (memory.copy ${blockAt(lane, int(0))} ${blockAt(int(0), mul(lane, int(2)))} ${int(2 * BLOCK)})
    (br_if $spread ${lane}))`;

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
    ([value, i]) => `(i32.store offset=${COUNTER + 8 * i} ${scratch} ${value})`,
  )}
  ${each(
    [inScratch(COUNTER), ofLane(ADDRESSES, BLOCK)],
    (from) =>
      `(call $${g} ${from} ${inScratch(ZEROS)} ${inScratch(ZEROS)} ${ofLane(ADDRESSES, BLOCK)} ${scratch})`,
  )}`;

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

/** Makes one column in the lanes of a group. `g` names the compression function. */
function makeColumn(g: string): string {
  const eachLane = (body: string): string =>
    `${set("lane", group)} ${loop("lane", 1, get("groupEnd"), body)}`;
  const place = and(index, int(127));
  const previous = blockAt(lane, sub(choose(column, column, columns), int(1)));
  const picked = `(i32.load ${ofLane(PICKS, 4)})`;
  // Version 16 overwrites a block, and version 19 XORs into it.
  const keepsOld = and(eqz(eqz(pass)), eq(setting("version"), int(19)));
  const pickOther = `
    (if ${get("isBlind")}
      (then
        ${when(or(eqz(get("hasAddresses")), eqz(place)), makeAddresses(g))}
        ${set("random", `(i64.load ${add(ofLane(ADDRESSES, BLOCK), mul(place, int(8)))})`)})
      (else ${set("random", `(i64.load ${previous})`)}))
    ${pick()}
    (i32.store ${ofLane(PICKS, 4)} ${get("other")})`;
  // A read of each cache line lets the misses overlap. The blocks' ends go first, to find their pages.
  const touch = (lines: number[]): string => `
    ${set("other", picked)}
    ${set("at", blockAt(lane, column))}
    ${each(["other", "at"], (block) => each(lines, (line) => `(drop (i32.load offset=${64 * line} ${get(block)}))`))}`;
  const touches = [touch([0, 15]), touch(range(15).slice(1))];
  const makeBlock = `
    ${set("at", blockAt(lane, column))}
    (call $${g} ${previous} ${picked} ${choose(keepsOld, get("at"), inScratch(ZEROS))} ${get("at")} ${scratch})`;
  return `${each([pickOther, ...touches, makeBlock], eachLane)} ${set("hasAddresses", int(1))}`;
}

/** Runs steps up to the end of their slice, or to `end`, for one group of lanes after another. */
function run(g: string): string {
  // Argon2i is type 1, and Argon2id type 2.
  const isBlind = or(
    eq(setting("type"), int(1)),
    and(eq(setting("type"), int(2)), and(eqz(pass), below(slice, int(2)))),
  );
  const runGroup = `
    ${set("groupEnd", least(add(group, int(GROUP)), get("to")))}
    ${set("hasAddresses", int(0))}
    ${set("index", get("start"))}
    ${loop(
      "index",
      1,
      get("stop"),
      `${set("column", add(mul(slice, segment), index))}
      ${when(or(pass, below(int(1), column)), makeColumn(g))}`,
    )}`;
  return `
    ${set("pass", div(step, columns))}
    ${set("slice", and(div(step, segment), int(3)))}
    ${set("start", rem(step, segment))}
    ${set("stop", least(segment, add(get("start"), sub(get("end"), step))))}
    ${set("isBlind", isBlind)}
    ${set("group", get("from"))}
    ${loop("group", GROUP, get("to"), runGroup)}
    ${set("step", add(step, sub(get("stop"), get("start"))))}`;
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

const PARAMETERS = ["lanes", "columns", "step", "end", "unit", "from", "to", "scratch"];
const BOUNDS = ["segment", "start", "stop", "group", "groupEnd"];
const POSITION = ["pass", "slice", "lane", "index", "column"];
const WORKING = ["isBlind", "hasAddresses", "row", "area", "at", "other"];

/** A form's export, and its G, which is apart so that an engine can optimise it sooner. */
const form = (name: string, rows: number | Mixture): string => `
  ${typeof rows === "number" ? compress(`${name}_compress`, rows) : compressMixed(`${name}_compress`, rows)}
  (func (export "${name}") ${params(PARAMETERS)}
    ${locals("i32", [...BOUNDS, ...POSITION, ...WORKING])} (local $random i64)
    ${set("segment", div(columns, int(4)))}
    ${when(eqz(get("to")), set("to", lanes))}
    ${when(eqz(step), spread)}
    (loop $run
      ${when(
        below(step, get("end")),
        `${when(eq(step, mul(columns, setting("passes"))), `${gather()} (return)`)}
        ${run(`${name}_compress`)}
        (br $run)`,
      )}))`;

/** The whole module, as WebAssembly text. */
export const fill: string = `(module
  ${MEMORY}
  ${WIPE}
  ${each(FORMS, ({ name, rows }) => form(name, rows))})`;
