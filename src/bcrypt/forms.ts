/** What bcrypt's kernel and its driver agree on. Each hash is a lane, and its steps are its rounds. */
import type { Form } from "../batch/code.ts";

/** The forms. One hash waits on its loads, so several take little longer. The guesses are a Zen 5's. */
export const FORMS: Form[] = [
  { name: "oneLane", width: 1, guess: 1 },
  { name: "twoLanes", width: 2, guess: 1.05 },
  { name: "threeLanes", width: 3, guess: 1.15 },
  { name: "fourLanes", width: 4, guess: 1.35 },
];

/**
 * The offsets in a lane, whose words are little-endian. Its block is all before `subkeys`: the key
 * and the salt, each repeated to 18 words, and the number of rounds. The six words of the result
 * take the place of the key's first. `pair` is for the kernel's own use.
 */
export const LANE = {
  key: 0,
  salt: 72,
  rounds: 144,
  pair: 152,
  subkeys: 160,
  boxes: 232,
  end: 4328,
} as const;

/** The bytes that a lane takes. The kernel works on copies of four lanes, at the start of memory. */
export const STRIDE = 4352;
