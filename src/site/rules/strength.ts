/** Estimates how hard a plan's passwords are to guess. No password depends on it. */
import type { Plan } from "./plan.ts";

/** A password is drawn from a key of this many bits. */
const KEY_BITS = 256;

const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);

/** Log2 of the chance that no run is too long, if every position draws from the slots' mix. */
function chanceOfShortRuns({ solution, runs }: Plan): number {
  const chances: number[] = Array(128).fill(0);
  for (const { set } of solution) {
    for (const character of set)
      chances[character.charCodeAt(0)] += 1 / set.length / solution.length;
  }
  const steps = [-1, 0, 1].map((step) => ({
    step,
    limit: step ? runs.sequential : runs.repeating,
  }));

  // For each last character and each step: the chances that the run so far has length 1, 2 and so on.
  let endings = chances.map(() => steps.map((): number[] => []));
  let total = 1;
  for (const _ of solution) {
    const next = chances.map((chance, code) => {
      const longer = steps.map(({ step }, i) =>
        (endings[code - step]?.[i] ?? []).map((run) => run * chance),
      );
      const kept =
        total * chance - sum(steps.map(({ limit }, i) => sum(longer[i].splice(limit - 1))));
      return longer.map((lengths) => [kept - sum(lengths), ...lengths]);
    });
    total = sum(next.map(([lengths]) => sum(lengths)));
    endings = next;
  }
  return total > 0 ? Math.log2(total) : -Infinity;
}

/** Log2 of the choices for each position, less what the limits on runs take away, rounded down. */
export function estimateBits(plan: Plan): number {
  const choices = sum(plan.solution.map(({ set }) => Math.log2(set.length)));
  // The margin keeps a whole number of bits from being rounded down by one.
  const bits = Math.floor(choices + chanceOfShortRuns(plan) + 1e-6);
  return Math.max(0, Math.min(bits, KEY_BITS));
}
