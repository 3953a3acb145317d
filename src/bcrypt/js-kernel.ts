/**
 * The kernel in plain JavaScript (Provos and Mazières, 1999). It has one form, on a lane as forms.ts
 * describes it. A state is Blowfish's 18 subkeys, and then its four boxes of 256 words.
 */
import type { Plain } from "../batch/code.ts";
import { LANE } from "./forms.ts";

/** "OrpheanBeholderScryDoubt" as six big-endian words. */
const MAGIC = [0x4f727068, 0x65616e42, 0x65686f6c, 0x64657253, 0x63727944, 0x6f756274];

/**
 * Encrypts the block (x, y) again and again, and fills `to` with the results. Any `salt`, of four
 * words, is XORed in before each. It is one function with F written out twice, since Firefox and
 * engines with no JIT would pay for each call.
 */
function chain(state: Int32Array, to: Int32Array, x: number, y: number, salt?: Int32Array): void {
  for (let at = 0; at < to.length; at += 2) {
    if (salt) {
      x ^= salt[at & 2];
      y ^= salt[(at & 2) + 1];
    }
    x ^= state[0];
    for (let i = 1; i < 17; i += 2) {
      let f = state[18 + (x >>> 24)] + state[274 + ((x >>> 16) & 255)];
      f = ((f ^ state[530 + ((x >>> 8) & 255)]) + state[786 + (x & 255)]) | 0;
      y = y ^ state[i] ^ f;
      f = state[18 + (y >>> 24)] + state[274 + ((y >>> 16) & 255)];
      f = ((f ^ state[530 + ((y >>> 8) & 255)]) + state[786 + (y & 255)]) | 0;
      x = x ^ state[i + 1] ^ f;
    }
    const left = y ^ state[17];
    to[at + 1] = y = x;
    to[at] = x = left;
  }
}

/** ExpandKey, with a key of 18 words. */
function expand(state: Int32Array, key: Int32Array, salt?: Int32Array): void {
  for (let i = 0; i < 18; i++) state[i] ^= key[i];
  chain(state, state, 0, 0, salt);
}

function writeResult(state: Int32Array, to: Int32Array): void {
  for (let at = 0; at < MAGIC.length; at += 2) {
    const pair = to.subarray(at, at + 2);
    pair.set(MAGIC.slice(at, at + 2));
    for (let i = 0; i < 64; i++) chain(state, pair, pair[0], pair[1]);
  }
}

/** Runs some of a lane's rounds. */
function run(lane: Int32Array, pi: Int32Array, first: number, end: number): void {
  const [key, salt, rounds, state] = [LANE.key, LANE.salt, LANE.rounds, LANE.subkeys].map(
    (offset) => lane.subarray(offset / 4),
  );
  if (!first) {
    state.set(pi);
    expand(state, key, salt);
  }
  for (let step = first; step < end; step++) {
    expand(state, key);
    expand(state, salt);
  }
  if (end === rounds[0]) writeResult(state, key);
}

/** The kernel, given Blowfish's starting state in hex, as little-endian words. */
export function startingFrom(hex: string): Plain {
  const bytes = Uint8Array.from(hex.match(/../g) ?? [], (byte) => Number.parseInt(byte, 16));
  const pi = new Int32Array(bytes.buffer);
  return {
    instantiate: (memory) => ({
      oneLane: (_a, _b, step, end, lane) =>
        run(new Int32Array(memory.buffer, lane, LANE.end / 4), pi, step, end),
    }),
  };
}
