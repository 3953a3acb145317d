/** Blowfish's starting state, which is the fraction of π in binary. */

/** arctan(1/x) by its series, as a fixed-point number in which `one` stands for 1. */
function arctanOfInverse(x: bigint, one: bigint): bigint {
  let sum = 0n;
  for (let power = one / x, n = 1n; power; power /= -x * x, n += 2n) sum += power / n;
  return sum;
}

/** The first `count` 32-bit words after the point, by Machin's formula. */
export function wordsOfPi(count: number): number[] {
  // The spare bits take up the rounding of every term.
  const bits = BigInt(32 * count + 64);
  const one = 1n << bits;
  const pi = 16n * arctanOfInverse(5n, one) - 4n * arctanOfInverse(239n, one);
  return Array.from({ length: count }, (_, i) =>
    Number(BigInt.asUintN(32, pi >> (bits - BigInt(32 * (i + 1))))),
  );
}
