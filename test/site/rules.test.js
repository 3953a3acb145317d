import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { getPassword } from "../../src/index.ts";
import { parseRules } from "../../src/site/rules/parse.ts";
import { planFor } from "../../src/site/rules/plan.ts";
import { drawsFrom, walk } from "../../src/site/rules/scheme.ts";
import { firstSolution } from "../../src/site/rules/solve.ts";
import { fault, vectors } from "../support/helpers.js";
import { brokenRule } from "../support/judge.js";

const derive = (rules, options) => getPassword("master", "a.example", "id", { rules, ...options });

const drawsFor = (seed) => drawsFrom((bytes) => bytes, Buffer.from(`key ${seed}`));

/** The password that a key gives: all of the scheme but scrypt, so that thousands can be made. */
const drawn = (rules, seed, length) => walk(planFor(rules, length), drawsFor(seed));

test.each(vectors("site-rules"))("frozen: $options.rules", (v) => {
  expect(getPassword(v.password, v.service, v.hashId, v.options)).toEqual({
    pass: v.pass,
    hash: v.hash,
  });
});

describe("the language", () => {
  test.each([
    ["allowed: [-a-c]", "-ac"],
    ["allowed: [a-c]", "ac"],
    ["allowed: [ab]]", "]ab"],
    ["allowed: []]", "]"],
    ["allowed: [[;,: \\]", " ,:;[\\"],
    ["allowed: [aä🔑\t]", "a"],
    [" ALLOWED :Digit ,[x];\n", "0123456789x"],
    ["required: [b]; allowed: [a]; allowed: [c]", "abc"],
    ["allowed: special", " !\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~"],
  ])("%j allows %j", (rules, allowed) => {
    expect(parseRules(rules).allowed).toBe(allowed);
  });

  test.each(["minlength: 1", "allowed: unicode", "allowed: ascii-printable"])(
    "%s allows all",
    (rules) => {
      expect(parseRules(rules).allowed).toHaveLength(95);
    },
  );

  test("the strictest of repeated bounds holds", () => {
    const rules =
      "minlength: 9; minlength: 8; maxlength: 10; maxlength: 11; max-consecutive: 2; max-consecutive: 3";
    expect(parseRules(rules)).toMatchObject({
      minlength: 9,
      maxlength: 10,
      runs: { repeating: 2, sequential: 2 },
    });
    const mixed = "max-repeating: 1; max-consecutive: 3; MAX-SEQUENTIAL: 4; max-repeating: 2";
    expect(parseRules(mixed).runs).toEqual({ repeating: 1, sequential: 3 });
  });

  test.each([
    ["allowed: ; maxlength: 0", "minlength: 1"],
    ["maxlength: 0; maxlength: 9; required: digit; allowed:", "maxlength: 9; required: digit"],
    ["max-repeating: 2; max-sequential: 2", "max-consecutive: 2"],
    ["max-repeating: 20; max-sequential: 99", "minlength: 1"],
    ["max-consecutive: 3; max-repeating: 2", "max-sequential: 3; max-repeating: 2"],
  ])("%j means %j", (rules, same) => {
    expect(derive(rules)).toEqual(derive(same));
  });

  test.each([
    ["", /empty/],
    ["minlenght: 8", /character 1 \("minlenght"\)/],
    ["constructor: 8", /expected required/],
    ["minlength 8", /expected ":"/],
    ["minlength: -1", /whole number/],
    ["minlength: 8 maxlength: 9", /expected ";"/],
    ["required: digits", /"digits"/],
    ["required: lower,", /expected upper/],
    ["required: [abc", /character 11/],
    ["required: [a]b]", /expected ";"/],
    ["required: [ä]; allowed: lower", /no printable ASCII/],
    ["allowed: []", /no printable ASCII/],
    ["minlength: 9; maxlength: 8", /need 9 characters, but the most is 8/],
    ["minlength: 129", /the most is 128/],
    ["maxlength: 1; required: digit; required: digit", /need 2/],
    ["max-consecutive: 0", /max-consecutive/],
    ["max-sequential: 0", /max-sequential/],
    ["required: ;", /expected upper/],
    ["allowed: [a]; max-repeating: 19", /max-repeating/],
    ["allowed: [ab]; max-consecutive: 1", /max-consecutive/],
    [
      `${"required: [z];".repeat(65)} allowed: lower; max-consecutive: 1; minlength: 128`,
      /max-consecutive leaves/,
    ],
  ])("%j is refused", (rules, message) => {
    expect(() => derive(rules)).toThrow(fault("INVALID_RULES", message));
  });

  test.each([
    [{ length: 7 }, /length .* 8 to 12/],
    [{ length: 13 }, /length .* 8 to 12/],
    [{ letters: true }, /^letters/],
    [{ numbers: false }, /^numbers/],
    [{ symbols: false }, /^symbols/],
    [{ legacy: true }, /^legacy/],
    [{ rules: 8 }, /^rules must be a string/],
  ])("%o beside rules is refused", (options, message) => {
    expect(() => derive("minlength: 8; maxlength: 12", options)).toThrow(
      fault("INVALID_ARGUMENT", message),
    );
  });
});

describe("the password", () => {
  test.each([
    ["minlength: 8", undefined, 20],
    ["maxlength: 12", undefined, 12],
    ["minlength: 30", undefined, 30],
    ["required: digit;".repeat(25), undefined, 25],
    ["minlength: 8", "128", 128],
  ])("has the right length %#", (rules, length, expected) => {
    expect(derive(rules, { length }).pass).toHaveLength(expected);
  });

  test("depends on what the rules mean, not on how they are written", () => {
    const expected = derive("minlength: 8; required: lower, upper; required: digit; allowed: [-_]");
    for (const rules of [
      "allowed:[-_],digit;REQUIRED:[9876543210];required:upper,lower;minlength:8;",
      "required: digit; required: lower, upper, lower; allowed: [_]; allowed: [-]; maxlength: 64",
    ]) {
      expect(derive(rules)).toEqual(expected);
    }
  });

  test("depends on every input, and is apart from the default scheme", () => {
    const rules = "minlength: 8";
    const results = [
      getPassword("a.b", "c", "id"),
      getPassword("a.b", "c", "id", { rules }),
      getPassword("a", "b.c", "id", { rules }),
      getPassword("a.b", "d", "id", { rules }),
      getPassword("a.b", "c", "other", { rules }),
      getPassword("a.b", "c", "id", { rules, variant: "2" }),
      getPassword("a.b", "c", "id", { rules, length: 21 }),
      ...["consecutive", "repeating", "sequential"].map((kind) =>
        getPassword("a.b", "c", "id", { rules: `max-${kind}: 2` }),
      ),
      getPassword("a.b", "c", "id", { rules: "required: digit; allowed: unicode" }),
    ];
    expect(new Set(results.map(({ hash }) => hash)).size).toBe(results.length);
  });

  test.each([
    ["minlength: 128", /^[^ lIO0]+$/],
    ["required: [0]; allowed: lower", /^[^l0]*0[^l0]*$/],
    ["required: [ O]; allowed: digit", /^[1-9]*O[1-9]*$/],
    ["required: [ ]; allowed: digit", /^[1-9]* [1-9]*$/],
    ["allowed: [01 ]; max-consecutive: 2", /^[01]+$/],
    ["allowed: [a ]; max-consecutive: 2", /^[a ]+$/],
    [
      `required: [2]; ${"required: [01]; required: [13]; required: [23];".repeat(30)} max-consecutive: 1; minlength: 128`,
      /0/,
    ],
  ])("under %j leaves out what it can", (rules, pattern) => {
    for (let seed = 0; seed < 10; seed++) expect(drawn(rules, seed)).toMatch(pattern);
  });

  test.each([
    "allowed: digit; max-consecutive: 1",
    "allowed: [ab]; max-consecutive: 2; minlength: 60",
    `${"required: [z];".repeat(10)} allowed: lower; max-consecutive: 1`,
  ])("under the tight %j differs from key to key", (rules) => {
    expect(new Set(Array.from({ length: 50 }, (_, seed) => drawn(rules, seed))).size).toBe(50);
  });
});

describe("generated rules", () => {
  const bracket = (set) =>
    `[${set.includes("-") ? "-" : ""}${set.replace(/[-\]]/g, "")}${set.includes("]") ? "]" : ""}]`;
  const write = ({ allowed, required, minlength, maxlength, maxRepeating, maxSequential }) =>
    `${required.map((set) => `required: ${bracket(set)}; `).join("")}allowed: ${bracket(allowed)};
    minlength: ${minlength}; maxlength: ${maxlength}; max-repeating: ${maxRepeating}; max-sequential: ${maxSequential}`;
  const limit = fc.integer({ min: 1, max: 3 });
  const rulesOver = (characters, maxRequired, maxLength) => {
    const set = fc.subarray([...characters], { minLength: 1 }).map((list) => list.join(""));
    const required = fc.array(set, { maxLength: maxRequired, size: "max" });
    return fc
      .tuple(set, required, fc.integer({ min: 1, max: maxLength }), limit, limit)
      .map(([extra, required, length, maxRepeating, maxSequential]) => ({
        allowed: [...new Set(extra + required.join(""))].join(""),
        required,
        minlength: length,
        maxlength: length,
        maxRepeating,
        maxSequential,
      }));
  };

  test("tight ones are refused exactly when no password at all meets them", () => {
    const canBeMet = (meaning, start = "") =>
      start.length === meaning.minlength
        ? !brokenRule(start, meaning)
        : [...meaning.allowed].some((character) => canBeMet(meaning, start + character));
    const counts = { met: 0, refused: 0 };
    fc.assert(
      fc.property(rulesOver("0123", 6, 6), fc.nat(), (meaning, seed) => {
        const possible = canBeMet(meaning);
        counts[possible ? "met" : "refused"]++;
        if (possible) expect(brokenRule(drawn(write(meaning), seed), meaning)).toBeUndefined();
        else expect(() => planFor(write(meaning))).toThrow(fault("INVALID_RULES", /cannot be met/));
      }),
      { seed: 1, numRuns: 1500 },
    );
    expect(Math.min(counts.met, counts.refused)).toBeGreaterThan(200);
  });

  test("pruning never changes which solution is first, since passwords depend on it", () => {
    function plainSearch(sets, limits, start = "") {
      if (brokenRule(start, { allowed: "abcd", required: [], ...limits })) return undefined;
      if (sets.length === 0) return start;
      for (const set of new Set(sets.toSorted().sort((a, b) => a.length - b.length))) {
        for (const character of set) {
          const rest = sets.toSpliced(sets.indexOf(set), 1);
          const found = plainSearch(rest, limits, start + character);
          if (found) return found;
        }
      }
    }
    const set = fc.constantFrom("a", "b", "c", "d", "ab", "bc", "ac", "bd");
    const sets = fc.array(set, { minLength: 1, maxLength: 8, size: "max" });
    fc.assert(
      fc.property(sets, limit, limit, (sets, repeating, sequential) => {
        const found = firstSolution(sets, { repeating, sequential })?.map(({ code }) =>
          String.fromCharCode(code),
        );
        expect(found?.join("")).toBe(
          plainSearch(sets, { maxRepeating: repeating, maxSequential: sequential }),
        );
      }),
      { seed: 3, numRuns: 5000 },
    );
  });

  test("the search gives up on a tangle rather than run on", () => {
    const counts = { ac: 29, b: 26, c: 4, af: 19 };
    const required = Object.entries(counts).map(([set, n]) => `required: [${set}];`.repeat(n));
    expect(() => derive(`${required.join("")} max-consecutive: 1`)).toThrow(
      fault("INVALID_RULES", /too tight/),
    );
  });

  test("long ones get a password that meets them", () => {
    const roomy = rulesOver(" -]0Ilabcxyz789", 12, 128).filter(
      ({ allowed, required, minlength }) => allowed.length > 5 && 2 * required.length <= minlength,
    );
    fc.assert(
      fc.property(roomy, fc.nat(), (meaning, seed) => {
        expect(brokenRule(drawn(write(meaning), seed), meaning)).toBeUndefined();
      }),
      { seed: 2, numRuns: 150 },
    );
  });
});

describe("evenness", () => {
  /** Pearson's statistic, in standard deviations above what even draws give. */
  function unevenness(items, kinds) {
    const counts = new Map();
    for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
    expect(counts.size).toBe(kinds);
    const mean = items.length / kinds;
    const chiSquare = [...counts.values()].reduce((sum, n) => sum + (n - mean) ** 2 / mean, 0);
    return (chiSquare - (kinds - 1)) / Math.sqrt(2 * (kinds - 1));
  }
  const many = (rules) => Array.from({ length: 1500 }, (_, seed) => drawn(rules, seed));

  test("a draw has no modulo bias", () => {
    const draw = drawsFor(0);
    expect(
      unevenness(
        Array.from({ length: 200_000 }, () => draw(85)),
        85,
      ),
    ).toBeLessThan(4);
  });

  test("characters are even, over all positions and at the first", () => {
    const passwords = many("maxlength: 8");
    expect(unevenness([...passwords.join("")], 90)).toBeLessThan(4);
    expect(
      unevenness(
        passwords.map((password) => password[0]),
        90,
      ),
    ).toBeLessThan(4);
  });

  test("a required character is as likely at each position", () => {
    const places = many("maxlength: 8; required: [0]; allowed: lower").map((p) => p.indexOf("0"));
    expect(unevenness(places, 8)).toBeLessThan(4);
  });

  test("under one limit, the other kind of run stays possible, and as likely", () => {
    expect(unevenness(many("maxlength: 4; allowed: [abc]; max-repeating: 1"), 24)).toBeLessThan(4);
    expect(unevenness(many("maxlength: 4; allowed: [abd]; max-sequential: 1"), 41)).toBeLessThan(4);
  });

  test("under max-consecutive, every password is as likely", () => {
    expect(unevenness(many("maxlength: 4; allowed: [ace]; max-consecutive: 1"), 24)).toBeLessThan(
      4,
    );
  });
});
