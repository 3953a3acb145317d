/** The kernel in plain JavaScript. It has one form, on a lane as forms.ts describes it. */
import type { Plain } from "../batch/code.ts";
import { type Blowfish, newBlowfish } from "./blowfish.ts";
import { LANE } from "./forms.ts";

/** "OrpheanBeholderScryDoubt" as six big-endian words. */
const MAGIC = [0x4f727068, 0x65616e42, 0x65686f6c, 0x64657253, 0x63727944, 0x6f756274];

function writeResult({ pair, encrypt }: Blowfish, to: Int32Array): void {
  for (let at = 0; at < MAGIC.length; at += 2) {
    pair.set(MAGIC.slice(at, at + 2));
    for (let i = 0; i < 64; i++) encrypt();
    to.set(pair, at);
  }
}

/** Runs some of a lane's rounds (Provos and Mazières, 1999). */
function run(cipher: Blowfish, pi: Int32Array, lane: Int32Array, first: number, end: number): void {
  const { state, expand } = cipher;
  const [key, salt, rounds, kept] = [LANE.key, LANE.salt, LANE.rounds, LANE.subkeys].map((offset) =>
    lane.subarray(offset / 4),
  );
  state.set(first ? kept : pi);
  if (!first) expand(key, salt);
  for (let step = first; step < end; step++) {
    expand(key);
    expand(salt);
  }
  kept.set(state);
  if (end === rounds[0]) writeResult(cipher, key);
}

/** The kernel, given Blowfish's starting state in hex, as little-endian words. */
export function startingFrom(hex: string): Plain {
  const bytes = Uint8Array.from(hex.match(/../g) ?? [], (byte) => Number.parseInt(byte, 16));
  const pi = new Int32Array(bytes.buffer);
  const cipher = newBlowfish();
  return {
    instantiate: (memory) => ({
      oneLane(_a, _b, step, end, lane) {
        try {
          run(cipher, pi, new Int32Array(memory.buffer, lane, LANE.end / 4), step, end);
        } finally {
          cipher.state.fill(0);
          cipher.pair.fill(0);
        }
      },
    }),
  };
}
