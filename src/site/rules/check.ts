/** Warns of rules that are valid, but likely not what their writer meant. */
import { checkOptions } from "../../base/checks.ts";
import { readLength } from "../options.ts";
import { parseRules } from "./parse.ts";
import { planFor } from "./plan.ts";
import { estimateBits } from "./strength.ts";

const WEAK_BITS = 40;

const RANGE = /[a-z]-[a-z]|[A-Z]-[A-Z]|\d-\d/g;
const CLASS_OF: Record<string, string> = { "a-z": "lower", "A-Z": "upper", "0-9": "digit" };

function spelledOut(range: string): string {
  const [from, to] = [range.charCodeAt(0), range.charCodeAt(2)].sort((a, b) => a - b);
  return String.fromCharCode(...Array.from({ length: to - from + 1 }, (_, i) => from + i));
}

/** The classes that say what a bracket's text seems to mean. */
function meant(listed: string): string {
  const classes: string[] = [];
  const rest = listed.replace(RANGE, (range) => {
    if (!CLASS_OF[range]) return spelledOut(range);
    classes.push(CLASS_OF[range]);
    return "";
  });
  if (rest) classes.push(`[${rest.includes("-") ? "-" : ""}${rest.replace(/-/g, "")}]`);
  return classes.join(", ");
}

/** What is wrong between one pair of brackets. Only printable ASCII is quoted. */
function bracketWarnings(listed: string): string[] {
  const warnings: string[] = [];
  const kept = listed.replace(/[^ -~]/g, "");
  if (listed.includes("-", 1)) {
    const fault = kept.match(RANGE) ? "there are no ranges" : "a - that is not first is ignored";
    warnings.push(`in [${kept}], ${fault}: write ${meant(kept)}`);
  }
  if (kept !== listed) {
    const [first, ...others] = Array.from(listed.replace(/[ -~]/g, ""));
    const code = (first.codePointAt(0) as number).toString(16).toUpperCase().padStart(4, "0");
    const which = others.length ? `and ${others.length} more are` : "is";
    const remedy = kept ? `write ${meant(kept)}` : "leave that class out";
    warnings.push(`U+${code} ${which} ignored, as only printable ASCII counts: ${remedy}`);
  }
  return warnings;
}

/**
 * Tells, with no secret, what passwords a site's rules will give: their length, an estimate of
 * their strength in bits, and warnings. It throws for rules that `getPassword` would refuse.
 *
 * @throws `INVALID_RULES` for rules that are malformed or cannot be met, or `INVALID_ARGUMENT` for
 * bad input.
 * @example
 * ```ts
 * checkRules("allowed: [a-z0-9]").warnings[0]; // "in [a-z0-9], there are no ranges: write lower, digit"
 * ```
 */
export function checkRules(
  rules: string,
  options?: { length?: number | string },
): { length: number; bits: number; warnings: string[] } {
  const plan = planFor(rules, readLength(checkOptions(options, ["length"]).length));
  const bits = estimateBits(plan);
  const warnings = Array.from(new Set(parseRules(rules).brackets.flatMap(bracketWarnings)));
  if (bits < WEAK_BITS) {
    warnings.push(
      `the password has only about ${bits} bits, and under ${WEAK_BITS} is weak: allow more characters or a greater length, if the site does`,
    );
  }
  return { length: plan.solution.length, bits, warnings };
}
