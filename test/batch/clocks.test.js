// The tuner on every kind of clock, over many seeds.
import { describe, expect, test } from "vitest";
import { CLOCKS, simulate } from "../support/simulated-machine.js";

/** The milliseconds of a slice. The built-in guesses are right only for the first. */
const PROCESSORS = {
  guessed: { scalar: 1.6, vector: 2.8, twoLanes: 3.1, threeLanes: 3.25, fourLanes: 3.65 },
  fastVectors: { scalar: 2.4, vector: 1.6, twoLanes: 2.2, threeLanes: 4.6, fourLanes: 6.5 },
  fewRegisters: { scalar: 1.7, vector: 3.1, twoLanes: 3.6, threeLanes: 3.9, fourLanes: 7.6 },
  slowVectors: { scalar: 1.25, vector: 3.1, twoLanes: 4.2, threeLanes: 5.9, fourLanes: 8 },
};

const SEEDS = Array.from({ length: 25 }, (_, seed) => seed);
const WORK = [{ p: 1 }, { p: 3 }, { p: 5 }, { p: 3, limit: 2 }];

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Over all seeds and kinds of work, the most that calls `from` to `calls` cost beside the best. */
const worst = (options, from, calls) =>
  Math.max(
    ...WORK.flatMap((work) =>
      SEEDS.map((seed) => mean(simulate({ ...options, ...work, seed, calls }).slice(from))),
    ),
  );

test.each(Object.keys(CLOCKS))("a clock that is %s does not spoil right guesses", (clock) => {
  expect(worst({ clock, costs: PROCESSORS.guessed }, 3, 15)).toBeLessThan(1.12);
});

describe.each(["fine", "0.1 ms", "1 ms", "1 ms, jittered", "fine, with 1 ms of noise"])(
  "on a clock that is %s",
  (clock) => {
    test.each(Object.keys(PROCESSORS))("the best forms are found for %s", (name) => {
      expect(worst({ clock, costs: PROCESSORS[name] }, 10, 30)).toBeLessThan(1.12);
    });

    test.each(["guessed", "slowVectors"])("a spell of load leaves no mark on %s", (name) => {
      const load = (call) => (call >= 2 && call < 12 ? 1.7 : 1);
      expect(worst({ clock, costs: PROCESSORS[name], load }, 25, 40)).toBeLessThan(1.12);
    });
  },
);

test("a clock that ticks less often than a slice ends still corrects a bad guess, in time", () => {
  const machine = { clock: "16.7 ms", costs: PROCESSORS.slowVectors, p: 3, calls: 500 };
  for (const seed of SEEDS) {
    expect(mean(simulate({ ...machine, seed }).slice(400))).toBeLessThan(1.12);
  }
});
