/** The kernel in plain JavaScript. It has the one form, since there are no vectors to fill. */
import type { Instance, Memory } from "../../batch/code.ts";
import { blockMix } from "./block-mix.generated.ts";

/** Makes an instance. */
export const instantiate = (memory: Memory): Instance => ({
  scalar: (size, N, step, end, lane) =>
    mix(new Int32Array(memory.buffer), size >> 2, N, step, end, lane >>> 2),
});

/** RFC 7914, section 5. `length` and `lane` count words. */
function mix(
  words: Int32Array,
  length: number,
  N: number,
  first: number,
  end: number,
  lane: number,
): void {
  for (let step = first; step < end; step++) {
    const filling = step < N;
    const x = lane + length * (filling ? step : N + (step & 1));
    const y = filling || !(step & 1) ? x + length : x - length;
    if (!filling) {
      const entry = lane + length * (words[x + length - 16] & (N - 1));
      for (let i = 0; i < length; i++) words[x + i] ^= words[entry + i];
    }
    blockMix(words, x, y, length);
  }
}
