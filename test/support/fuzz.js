// Random tests are seeded and quick by default. `npm run test:fuzz` runs far longer, from new seeds.
export const long = process.env.FUZZ === "long";

export const timeout = long ? 3_600_000 : undefined;

/** The settings of fast-check for `count` runs, or `factor` times as many in a long run. */
export const runs = (count, factor = 200) =>
  long ? { numRuns: factor * count } : { numRuns: count, seed: 6 };
