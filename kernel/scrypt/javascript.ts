/** scryptBlockMix (RFC 7914, section 4) as TypeScript source, for the JavaScript kernel. */

import { each, range } from "../wat.ts";
import { DOUBLE_ROUND, wordAt } from "./salsa.ts";

const words = (line: (word: string, plusPlace: string) => string): string =>
  each(range(16), (i) => line(`${wordAt(i)}`, i ? ` + ${i}` : ""));

// The shifts cut the sum to 32 bits themselves. A `| 0` on it costs Hermes a quarter more time.
const doubleRound = each(
  DOUBLE_ROUND,
  ({ target, left, right, bits }) => `      sum = w${left} + w${right};
      w${target} ^= (sum << ${bits}) | (sum >>> ${32 - bits});`,
);

/** A module that exports `blockMix`. Its sixteen words are locals, for speed. */
export const blockMixSource: string = `/** Mixes the block of \`length\` words at \`x\` into the one at \`y\`. */
export function blockMix(memory: Int32Array, x: number, y: number, length: number): void {
  const last = x + length - 16;
${words((w, place) => `  let w${w} = memory[last${place}];`)}
  for (let at = 0; at < length; at += 16) {
    const from = x + at;
${words((w, place) => `    const in${w} = (w${w} ^= memory[from${place}]);`)}
    for (let round = 0, sum = 0; round < 8; round += 2) {
${doubleRound}
    }
    // Even chunks go to y's first half, odd to its second.
    const to = y + ((at & 16 ? at + length - 16 : at) >> 1);
${words((w, place) => `    memory[to${place}] = w${w} = (w${w} + in${w}) | 0;`)}
  }
}
`;
