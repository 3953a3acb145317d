/** All of the rules scheme that needs no secret: the length, and proof that the rules can be met. */
import { checkInteger } from "../../base/checks.ts";
import { badRules, parseRules, type RunLimits } from "./parse.ts";
import { firstSolution, limitNames, type Slot } from "./solve.ts";

/** What to draw a password from. */
export type Plan = {
  /** The same text for rules that differ only in how they are written. */
  meaning: string;
  runs: RunLimits;
  /** One password that meets the rules. */
  solution: Slot[];
};

const MAX_LENGTH = 128;

/** The characters to leave out, from the most to none. */
const AVOIDED = [/[ lIO0]/g, / /g, /^$/g];

/** A set less the most that it can spare, from entry `level` of {@link AVOIDED} on. */
const thin = (set: string, level: number): string =>
  set.replace(AVOIDED[level], "") || thin(set, level + 1);

/** Plans a password for a rules string, or says why there can be none. */
export function planFor(text: unknown, givenLength: unknown): Plan {
  const rules = parseRules(text);
  const { allowed } = rules;
  if (!allowed || rules.required.includes("")) {
    throw badRules("cannot be met: a class has no printable ASCII character");
  }
  const min = Math.max(rules.minlength, rules.required.length, 1);
  const max = Math.min(rules.maxlength, MAX_LENGTH);
  if (min > max) {
    throw badRules(
      `cannot be met: minlength and required need ${min} characters, but the most is ${max}`,
    );
  }
  const length =
    givenLength === undefined
      ? Math.min(Math.max(20, min), max)
      : checkInteger(givenLength, "with these rules, length", Math.max(min, Math.min(4, max)), max);

  const repeating = Math.min(rules.runs.repeating, length);
  const sequential = Math.min(rules.runs.sequential, length);
  const runs = { repeating, sequential };
  if (!repeating || !sequential) throw badRules(`cannot be met: ${limitNames(runs)} is 0`);
  // Equal limits mean what one max-consecutive does, and must give its passwords.
  const limits = repeating === sequential ? repeating : `${repeating},${sequential}`;
  // Any spare position meets a requirement for any allowed character.
  const required = rules.required.filter((set) => set !== allowed).sort();
  const meaning = [length, limits, allowed, ...required].join("\n");
  const sets = Array.from({ length }, (_, i) => required[i] ?? allowed);
  for (let level = 0; level < AVOIDED.length; level++) {
    const solution = firstSolution(
      sets.map((set) => thin(set, level)),
      runs,
    );
    if (solution) return { meaning, runs, solution };
  }
  throw badRules(`cannot be met: ${limitNames(runs)} leaves no password of length ${length}`);
}
