/** The kernel in plain JavaScript. It has the one form, since there are no vectors to fill. */
import { blockMix } from "./block-mix.generated.ts";
import { type Kernel, PAGE } from "./kernel.ts";

/** Makes an instance, with no memory yet. */
export function jsKernel(): Kernel {
  let words = new Int32Array(0);
  const memory = {
    buffer: words.buffer,
    grow(pages: number): void {
      words = new Int32Array(words.length + (pages * PAGE) / 4);
      memory.buffer = words.buffer;
    },
  };
  return {
    memory,
    scalar: (size, N, step, end, lane) => mix(words, size >> 2, N, step, end, lane >>> 2),
  };
}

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
