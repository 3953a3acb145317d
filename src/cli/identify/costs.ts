/** The costs that are worth trying: those that the hash records, and the usual ones. */
import { orFault } from "../../base/errors.ts";
import { type Cost, isValidN } from "../../scrypt/job.ts";
import { checkAffordable } from "../../stored/limits.ts";
import { readSettings } from "../../stored/options.ts";
import type { Weighted } from "./templates.ts";

/** How likely a cost is, by where it comes from. */
const WEIGHTS = { recorded: 100, shuffled: 3, common: 5, other: 1 } as const;

/** The counts of tutorials, Node's documentation, OWASP and frameworks: the commonest, and the rest. */
const ITERATIONS = {
  common: [1000, 4096, 10_000, 65_536, 100_000, 120_000, 210_000, 310_000, 600_000],
  other: [
    5000, 20_000, 25_000, 27_500, 30_000, 50_000, 60_000, 64_000, 150_000, 180_000, 200_000,
    250_000, 260_000, 300_000, 350_000, 390_000, 400_000, 480_000, 500_000, 872_791, 1_000_000,
    1_300_000,
  ],
};

/** Likewise for scrypt, as log2 N, r and p. */
const SCRYPT_COSTS = {
  common: [
    [14, 8, 1],
    [15, 8, 1],
    [16, 8, 1],
    [17, 8, 1],
    [14, 16, 1],
    [10, 8, 1],
  ],
  other: [
    [16, 8, 2],
    [15, 8, 3],
    [14, 8, 5],
    [13, 8, 10],
    [11, 8, 1],
    [12, 8, 1],
    [13, 8, 1],
    [14, 8, 2],
    [15, 8, 2],
    [14, 8, 8],
    [10, 8, 16],
    [18, 8, 1],
  ],
};

/** A scan tests every count up to its own. Each weight is for the counts that the one before leaves. */
export const SCANS: Record<"digest" | "pbkdf2", Weighted<number>[]> = {
  digest: [
    [64, 0.2],
    [1100, 0.2],
    [5120, 1],
    [10_240, 0.5],
    [100_001, 0.5],
  ],
  pbkdf2: [
    [1100, 3],
    [10_240, 15],
    [21_000, 10],
    [131_072, 10],
    [1_000_000, 1],
  ],
};

const usual = <T>(lists: Record<"common" | "other", T[]>): Weighted<T>[] =>
  (["common", "other"] as const).flatMap((kind) =>
    lists[kind].map((cost): Weighted<T> => [cost, WEIGHTS[kind]]),
  );

/** The numbers of a hash, as counts of iterations. */
export const recordedCounts = (numbers: number[]): Weighted<number>[] =>
  numbers.filter((value) => value > 0).map((value) => [value, WEIGHTS.recorded]);

/** The counts to try PBKDF2 at. */
export const pbkdf2Counts = (numbers: number[]): Weighted<number>[] => [
  ...recordedCounts(numbers),
  ...usual(ITERATIONS),
];

/** Every way to take N, r and p from the numbers. r and p may also be the usual 8 and 1. */
function recordedCosts(numbers: number[]): Weighted<Cost>[] {
  return numbers.flatMap((value, at) => {
    const factors = numbers.filter((each, i) => i !== at && each > 0 && each <= 64);
    const [nextR = 8, nextP = 1] = numbers.slice(at + 1);
    return [value, 2 ** value].filter(isValidN).flatMap((N) =>
      [...factors, 8].flatMap((r) =>
        [...factors, 1].map((p): Weighted<Cost> => {
          const isInOrder = r === nextR && p === nextP;
          return [{ N, r, p }, isInOrder ? WEIGHTS.recorded : WEIGHTS.shuffled];
        }),
      ),
    );
  });
}

/** The costs to try scrypt at, of those that a login would run. */
export function scryptCosts(numbers: number[]): Weighted<Cost>[] {
  const settings = readSettings(undefined);
  const known = usual(SCRYPT_COSTS).map(
    ([[ln, r, p], weight]): Weighted<Cost> => [{ N: 2 ** ln, r, p }, weight],
  );
  return [...recordedCosts(numbers), ...known].filter(
    ([cost]) => typeof orFault(() => checkAffordable(cost, settings)) === "number",
  );
}
