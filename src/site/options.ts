/** The options of the site functions. */
import { checkFlag, checkInteger, checkOptions } from "../base/checks.ts";
import { invalid } from "../base/errors.ts";
import { siteText } from "./derive.ts";
import { type Plan, planFor } from "./rules/plan.ts";

/** What shapes a site password. Changing any of it gives an unrelated password. */
export type SiteOptions = {
  /** From 4 to 40, or to 128 with `rules`. The default is 20. */
  length?: number | string;
  /** Whether to use letters. The default is true. */
  letters?: boolean;
  /** Whether to use digits. The default is true. */
  numbers?: boolean;
  /** Whether to use `_!$-+`. The default is true. */
  symbols?: boolean;
  /** Any text gives another password for the same service. `""` and `false` mean none. */
  variant?: string | false;
  /** Repeats aprico-gen's faults, for passwords that depend on one. */
  legacy?: boolean;
  /** A site's rules, in the language of HTML's `passwordrules` attribute. */
  rules?: string;
};

/** The settings of the default scheme. */
export type Shape = { length: number; letters: boolean; numbers: boolean; symbols: boolean };

/** Checked options: a shape for the default scheme, or a plan for the rules scheme. */
export type SiteSettings = { variant: string; legacy: boolean } & (
  | { shape: Shape }
  | { plan: Plan }
);

const SETS = ["letters", "numbers", "symbols"] as const;

/** Reads options that hold only `legacy` and `extra`. A number is the index that `map` passes. */
export function readLegacy(
  options: { legacy?: boolean } | number | undefined,
  extra: readonly string[] = [],
): boolean {
  if (typeof options === "number") return false;
  return checkFlag(checkOptions(options, ["legacy", ...extra]).legacy, "legacy", false);
}

/** A length that a form gave as digits becomes a number. The caller checks its range. */
export const readLength = (length: unknown): unknown =>
  typeof length === "string" && /^[1-9]\d*$/.test(length) ? Number(length) : length;

/** Checks the options of `getPassword`, which may also hold the names in `extra`. */
export function readSettings(
  options: SiteOptions | undefined,
  extra: readonly string[] = [],
): SiteSettings {
  const given = checkOptions(options, ["length", ...SETS, "variant", "legacy", "rules", ...extra]);
  const legacy = checkFlag(given.legacy, "legacy", false);
  const variant =
    given.variant === undefined || given.variant === false
      ? ""
      : siteText(given.variant, "variant", legacy);
  const length = readLength(given.length);

  if (given.rules !== undefined) {
    const clash = legacy ? "legacy" : SETS.find((name) => given[name] !== undefined);
    if (clash) throw invalid(`${clash} cannot be used with rules: leave it out`);
    return { variant, legacy, plan: planFor(given.rules, length) };
  }

  const [letters, numbers, symbols] = SETS.map((name) => checkFlag(given[name], name, true));
  if (!letters && !numbers && !symbols) {
    throw invalid("at least one of letters, numbers and symbols must be true");
  }
  const size = length === undefined ? 20 : checkInteger(length, "length", 4, 40);
  return { variant, legacy, shape: { length: size, letters, numbers, symbols } };
}
