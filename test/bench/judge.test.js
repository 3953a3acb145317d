import { expect, test } from "vitest";
import { judge } from "../../bench/judge.js";

// A machine whose speed drifts, and noise of up to 8% between the two of a pair.
const BEFORE = [100, 140, 95, 180, 120, 101, 160, 99, 130, 110];
const NOISE = [1.02, 0.94, 1.08, 0.99, 1.05, 0.92, 1.01, 0.97, 1.04, 0.98];
const scaled = (factor, noise = NOISE) => BEFORE.map((ms, i) => ms * factor * noise[i]);

test.each([
  [1, "level"],
  [1.1, "worse"],
  [1.15, "worse"],
  [0.85, "better"],
])("%d times as long is %s", (factor, verdict) => {
  const result = judge(scaled(factor), BEFORE);
  expect(result.verdict).toBe(verdict);
  expect(result.ratio).toBeCloseTo(factor, 1);
});

test("a loss that the run's noise could explain is not a failure", () => {
  const loud = NOISE.map((noise) => noise ** 6);
  expect(judge(scaled(1.1, loud), BEFORE).verdict).toBe("unsure");
});

test("a steady difference of 2% is level", () => {
  expect(judge(scaled(1.02, Array(10).fill(1)), BEFORE).verdict).toBe("level");
});

test("one wild sample makes no loss", () => {
  expect(judge(scaled(1).with(0, 900), BEFORE).verdict).toBe("level");
});

test("one wild sample hides no loss among twenty pairs", () => {
  const now = [...scaled(1.12), ...scaled(1.12)].with(0, 10);
  expect(judge(now, [...BEFORE, ...BEFORE]).verdict).toBe("worse");
});

test("the spread follows Wilcoxon's table, whose value for ten pairs at 1% is 5", () => {
  // The exponents of the least means are 1, 1.5, 2, 2.5, 3 and 4.
  const now = Array.from({ length: 10 }, (_, i) => 1.001 ** (2 ** i));
  expect(judge(now, Array(10).fill(1)).low).toBeCloseTo(1.001 ** 4, 10);
});

test("too few pairs, or a sample that is missing, is an error", () => {
  expect(() => judge([1, 2], [1, 2])).toThrow("at least 7");
  expect(() => judge(scaled(1).with(0, undefined), BEFORE)).toThrow("positive");
});
