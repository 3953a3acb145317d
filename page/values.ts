/** The values that the form holds. */
import type { SavedOptions } from "../src/saved-sites/sites.ts";
import type { SiteOptions } from "../src/site/options.ts";
import { bareRules } from "./pasted-rules.ts";

/** The fields that hold the service and its options as text. */
export const TEXTS = ["service", "length", "variant", "rules"] as const;

/** The checkboxes, and whether each is on by default. */
export const SWITCHES = { letters: true, numbers: true, symbols: true, legacy: false };

/** The name of a checkbox. */
export type Switch = keyof typeof SWITCHES;

/** What those fields and checkboxes hold. */
export type Values = Record<(typeof TEXTS)[number], string> & Record<Switch, boolean>;

/** What the fields of the options hold. */
export type OptionValues = Omit<Values, "service">;

/** All that a password depends on, but for the master password. */
export type Fields = Values & { id: string };

/** The fields of the options, as they are at first. */
export const NO_OPTIONS: OptionValues = { length: "", variant: "", rules: "", ...SWITCHES };

/** The names of those fields. */
export const OPTION_NAMES = Object.keys(NO_OPTIONS) as (keyof OptionValues)[];

/** The names of all {@link Fields}. */
export const FIELD_NAMES: (keyof Fields)[] = ["id", "service", ...OPTION_NAMES];

/** The options that have been changed. */
export function changedIn(values: OptionValues): Partial<OptionValues> {
  const names = OPTION_NAMES.filter((name) => values[name] !== NO_OPTIONS[name]);
  return Object.fromEntries(names.map((name) => [name, values[name]]));
}

/** Whether there are any. */
export const hasOptions = (values: OptionValues): boolean =>
  Object.keys(changedIn(values)).length > 0;

/** The fields that hold a saved site's options. */
export const valuesOf = (options: SavedOptions): OptionValues => ({
  ...NO_OPTIONS,
  ...options,
  length: `${options.length ?? ""}`,
});

/** The options that fields ask for, not yet checked. */
export function optionsOf(
  values: OptionValues,
): SiteOptions & { length?: string; variant: string } {
  const { length, variant, rules, letters, numbers, symbols, legacy } = values;
  const common = { length: length.trim() || undefined, variant };
  return rules.trim()
    ? { ...common, rules: bareRules(rules) }
    : { ...common, letters, numbers, symbols, legacy };
}
