// Decides whether paired samples show a loss. It measures nothing.
import { median } from "./traffic.js";

/** The fewest pairs that can agree by chance less than once in a hundred runs. */
export const FEWEST_PAIRS = 7;

/** The chance that noise alone passes one end of the spread. */
const CHANCE = 0.01;

/** A run judges some 25 figures, so without a least loss one would often fail by chance. */
const LEAST_LOSS = 1.05;

/** How many of the means may be left out at each end, by Wilcoxon's signed-rank distribution. */
function outliersAmong(pairs) {
  let chances = [1];
  for (let rank = 1; rank <= pairs; rank++) {
    const before = chances;
    chances = Array.from(
      { length: before.length + rank },
      (_, sum) => ((before[sum] ?? 0) + (before[sum - rank] ?? 0)) / 2,
    );
  }
  let [count, chance] = [0, chances[0]];
  while (chance + chances[count + 1] <= CHANCE) chance += chances[++count];
  return count;
}

/**
 * Takes times or sizes, where `now[i]` was measured beside `before[i]`. Gives Hodges and Lehmann's
 * estimate of now over before, which a few wild samples do not move, and its spread. The verdict
 * is `worse`, `better`, `level`, or `unsure` if the estimate is a loss that noise could explain.
 */
export function judge(now, before) {
  if (now.length !== before.length || now.length < FEWEST_PAIRS) {
    throw new Error(`a verdict needs at least ${FEWEST_PAIRS} whole pairs`);
  }
  if (![...now, ...before].every((sample) => sample > 0)) {
    throw new Error("every sample must be a positive number");
  }
  const ratios = now.map((sample, i) => sample / before[i]);
  const means = ratios.flatMap((a, i) => ratios.slice(i).map((b) => Math.sqrt(a * b)));
  means.sort((a, b) => a - b);
  const outliers = outliersAmong(ratios.length);
  const [ratio, low, high] = [median(means), means[outliers], means.at(-1 - outliers)];
  let verdict = "level";
  if (ratio > LEAST_LOSS) verdict = low > 1 ? "worse" : "unsure";
  if (ratio < 1 / LEAST_LOSS && high < 1) verdict = "better";
  return { ratio, low, high, verdict };
}
