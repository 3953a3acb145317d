/**
 * bcrypt (Provos and Mazières, 1999) as a WebAssembly module, with one export for each form.
 * src/bcrypt/forms.ts describes a lane.
 *
 * A form copies its lanes to the start of memory for the length of a call. Their boxes are then at
 * constant addresses, and the registers are left for the lanes' halves.
 */
import { FORMS, LANE, STRIDE } from "../../src/bcrypt/forms.ts";
import { add, each, get, int, locals, loop, MEMORY, params, range, set, WIPE } from "../wat.ts";
import { wordsOfPi } from "./pi.ts";

const STATE_BYTES = LANE.end - LANE.subkeys;

const xor = (a: string, b: string): string => `(i32.xor ${a} ${b})`;
const load = (offset: number, at: string): string => `(i32.load offset=${offset} ${at})`;
const store = (offset: number, at: string, value: string): string =>
  `(i32.store offset=${offset} ${at} ${value})`;

/** Reads the word at `offset` in a lane, plus `index` bytes. */
type Read = (offset: number, index?: string) => string;

const inCopy =
  (lane: number): Read =>
  (offset, index = int(0)) =>
    load(lane * STRIDE + offset, index);

const inPlace: Read = (offset, index) =>
  load(offset, index ? add(get("lane"), index) : get("lane"));

/** Blowfish's function F. Each byte of `x` is moved straight to where it is four times its value. */
function feistel(read: Read, x: string): string {
  const shifted = [22, 14, 6].map((bits) => `(i32.shr_u ${x} ${int(bits)})`);
  const [a, b, c, d] = [...shifted, `(i32.shl ${x} ${int(2)})`].map((index, box) =>
    read(LANE.boxes + 1024 * box, `(i32.and ${index} ${int(0x3fc)})`),
  );
  return add(xor(add(a, b), c), d);
}

/** Encrypts the locals `left<i>` and `right<i>` under the state that `reads[i]` reads, round by round. */
function encrypt(reads: Read[]): string {
  const eachLane = (line: (lane: number, subkey: (i: number) => string) => string): string =>
    each(range(reads.length), (lane) => line(lane, (i) => reads[lane](LANE.subkeys + 4 * i)));
  // From three lanes on, the halves outnumber the registers. V8 then spills five words for each
  // half, unless the one that a round does not need is put in memory for it.
  const parksHalves = reads.length > 2;
  const round = (i: number): string =>
    eachLane((lane, subkey) => {
      const [from, to] = i % 2 ? [`right${lane}`, `left${lane}`] : [`left${lane}`, `right${lane}`];
      const parked = LANE.pair + 4 * (i % 2);
      const half = parksHalves && i > 1 ? reads[lane](parked) : get(to);
      // The subkey goes in first, since it need not wait for F.
      return `${set(to, xor(xor(half, subkey(i + 1)), feistel(reads[lane], get(from))))}
        ${parksHalves ? store(lane * STRIDE + parked, int(0), get(to)) : ""}`;
    });
  return `
    ${eachLane((lane, subkey) => set(`left${lane}`, xor(get(`left${lane}`), subkey(0))))}
    ${each(range(16), round)}
    ${eachLane(
      (lane, subkey) => `${get(`left${lane}`)}
        ${set(`left${lane}`, xor(get(`right${lane}`), subkey(17)))}
        (local.set $right${lane})`,
    )}`;
}

const halves = (width: number): string[] => range(width).flatMap((i) => [`left${i}`, `right${i}`]);

/** Runs `body` with `at` going from 0 to `end`. */
const over = (stride: number, end: number, body: string): string =>
  `${set("at", int(0))} ${loop("at", stride, int(end), body)}`;

/** XORs the 18 words at `from` into the subkeys of the lane at `lane`. */
const mixIn = (lane: string, from: string): string =>
  store(
    LANE.subkeys,
    add(lane, get("at")),
    xor(load(LANE.subkeys, add(lane, get("at"))), load(0, add(add(lane, from), get("at")))),
  );

/** "OrpheanBeholderScryDoubt" as six big-endian words. */
const MAGIC = range(6).map((i) => Buffer.from("OrpheanBeholderScryDoubt").readInt32BE(4 * i));

/** What is done once for each lane, before its rounds and after them. */
function ends(): string {
  const lane = get("lane");
  const encryptPair = `(call $encryptPair ${lane})`;
  const pair = `(i64.load offset=${LANE.pair} ${lane})`;
  const setPair = (value: string): string => `(i64.store offset=${LANE.pair} ${lane} ${value})`;
  const salt = `(i64.load offset=${LANE.salt} ${add(lane, `(i32.and ${get("at")} ${int(8)})`)})`;
  const third = (i: number): string => `
    ${each([0, 1], (half) => store(LANE.pair + 4 * half, lane, int(MAGIC[2 * i + half])))}
    ${over(1, 64, encryptPair)}
    (i64.store offset=${LANE.key + 8 * i} ${lane} ${pair})`;
  return `
    (func $encryptPair (param $lane i32) ${locals("i32", halves(1))}
      ${each([0, 1], (half) => set(halves(1)[half], inPlace(LANE.pair + 4 * half)))}
      ${encrypt([inPlace])}
      ${each([0, 1], (half) => store(LANE.pair + 4 * half, lane, get(halves(1)[half])))})
    (func $start (param $lane i32) (local $at i32)
      (memory.init $pi ${add(lane, int(LANE.subkeys))} ${int(0)} ${int(STATE_BYTES)})
      ${over(4, 72, mixIn(lane, int(LANE.key)))}
      ${over(
        8,
        STATE_BYTES,
        `${setPair(`(i64.xor ${pair} ${salt})`)} ${encryptPair}
        (i64.store offset=${LANE.subkeys} ${add(lane, get("at"))} ${pair})`,
      )})
    (func $finish (param $lane i32) (local $at i32) ${each(range(3), third)})`;
}

/** A form's export, and its key expansion, which is apart so that an engine can optimise it sooner. */
function form(name: string, width: number): string {
  const lanes = range(width);
  const address = (lane: number): string => get(`lane${lane}`);
  const copy = (to: string, from: string): string => `(memory.copy ${to} ${from} ${int(LANE.end)})`;
  const keepPair = (lane: number): string =>
    each(["left", "right"], (half) =>
      store(lane * STRIDE + LANE.subkeys + (half === "left" ? 0 : 4), get("at"), get(half + lane)),
    );
  const before = (lane: number): string => `
    (if (i32.eqz ${get("step")}) (then (call $start ${address(lane)})))
    ${copy(int(lane * STRIDE), address(lane))}`;
  const after = (lane: number): string => `
    ${copy(address(lane), int(lane * STRIDE))}
    (if (i32.eq ${get("end")} ${load(LANE.rounds, address(lane))})
      (then (call $finish ${address(lane)})))`;
  const round = each([LANE.key, LANE.salt], (from) => `(call $${name}_expand ${int(from)})`);

  return `
    (func $${name}_expand (param $from i32) ${locals("i32", ["at", ...halves(width)])}
      ${over(
        4,
        72,
        each(lanes, (lane) => mixIn(int(lane * STRIDE), get("from"))),
      )}
      ${over(8, STATE_BYTES, `${encrypt(lanes.map(inCopy))} ${each(lanes, keepPair)}`)})
    (func (export "${name}") ${params(["a", "b", "step", "end", ...lanes.map((i) => `lane${i}`)])}
      ${each(lanes, before)}
      ${loop("step", 1, get("end"), round)}
      ${each(lanes, after)})`;
}

const littleEndian = (word: number): string =>
  range(4)
    .map((i) => `\\${((word >>> (8 * i)) & 255).toString(16).padStart(2, "0")}`)
    .join("");

/** The whole module, as WebAssembly text. Its data ends the binary, where the JavaScript kernel reads it. */
export const eksBlowfish: string = `(module
  ${MEMORY}
  (data $pi "${wordsOfPi(STATE_BYTES / 4)
    .map(littleEndian)
    .join("")}")
  ${ends()}
  ${WIPE}
  ${each(FORMS, ({ name, width }) => form(name, width))})`;
