import { describe, expect, test } from "vitest";
import { checkRules, getPassword } from "../../src/index.ts";
import { fault } from "../support/helpers.js";
import { brokenRule } from "../support/judge.js";

test("sound rules have a length, a strength and no warning", () => {
  // 95 printable characters, less the space and lIO0.
  const bits = (length) => Math.floor(length * Math.log2(90));
  expect(checkRules("minlength: 8")).toEqual({ length: 20, bits: bits(20), warnings: [] });
  expect(checkRules("allowed: [-a], unicode", { length: "12" })).toEqual({
    length: 12,
    bits: bits(12),
    warnings: [],
  });
  expect(checkRules("minlength: 128").bits).toBe(256);
});

test.each([
  ["[a-z0-9]", /no ranges: write lower, digit$/],
  ["[-A-Za-f_]", /no ranges: write upper, \[-abcdef_\]$/],
  ["[%&_?#=-]", /not first is ignored: write \[-%&_\?#=\]$/],
  ["[!-]]", /write \[-!\]\]$/],
  ["[!§]", /^U\+00A7 is ignored.*: write \[!\]$/],
  ["[🔑\x1b]", /^U\+1F511 and 1 more are ignored.*: leave that class out$/],
])("%s gets a warning, whose advice gets none", (listed, warning) => {
  const { warnings } = checkRules(`allowed: upper, ${listed}`);
  expect(warnings).toEqual([expect.stringMatching(warning)]);
  expect(warnings[0]).toMatch(/^[ -~]+$/);
  const advice = warnings[0].split("write ")[1] ?? "upper";
  expect(checkRules(`allowed: upper, ${advice}`).warnings).toEqual([]);
});

test("fewer than 40 bits get a warning", () => {
  const under = (length) => checkRules("allowed: [acegikmo], [qsuwyACE]", { length });
  expect(under(10)).toEqual({ length: 10, bits: 40, warnings: [] });
  expect(under(9).warnings).toEqual([expect.stringMatching(/about 36 bits.*allow more/)]);
  expect(checkRules("allowed: [a-z0-9]").warnings).toHaveLength(2);
});

describe("the estimate", () => {
  const count = (meaning, start = "") =>
    brokenRule(start, { ...meaning, required: [] })
      ? 0
      : start.length === meaning.length
        ? 1
        : [...meaning.allowed].reduce((sum, next) => sum + count(meaning, start + next), 0);

  test.each([
    ["abc", 1, 9],
    ["abc", 2, 2],
    ["abcd", 9, 1],
    ["abce", 1, 2],
    ["ace", 1, 1],
    ["ab", 2, 1 + 1],
  ])("counts the passwords over [%s] with limits of %i and %i", (allowed, repeats, steps) => {
    const meaning = { allowed, length: 8, maxRepeating: repeats, maxSequential: steps };
    const rules = `allowed: [${allowed}]; max-repeating: ${repeats}; max-sequential: ${steps}`;
    expect(checkRules(rules, { length: 8 }).bits).toBe(Math.floor(Math.log2(count(meaning))));
  });

  test("gives a required character only the choices of its set", () => {
    expect(checkRules("required: [!]; allowed: [ace]; maxlength: 9").bits).toBe(16);
  });

  test("is small, and a number, under the tightest rules", () => {
    expect(checkRules("allowed: [ac]; max-consecutive: 1; minlength: 128").bits).toBe(1);
    expect(checkRules("allowed: [a]").bits).toBe(0);
  });
});

test.each([
  ["minlength: 9; maxlength: 8", {}, fault("INVALID_RULES", /cannot be met/)],
  ["maxlength: 8", { length: 9 }, fault("INVALID_ARGUMENT", /length/)],
  ["maxlength: 8", { lenght: 8 }, fault("INVALID_ARGUMENT", /"lenght"/)],
])("%j with %o is refused, as by getPassword", (rules, options, error) => {
  expect(() => checkRules(rules, options)).toThrow(error);
  expect(() => getPassword("a", "b", "c", { rules, ...options })).toThrow(error);
});
