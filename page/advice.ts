// What the page says of input that works, but may not give the password that was wanted.
import type { SavedOptions, Site } from "../src/saved-sites/sites.ts";
import { changedIn, type Fields, SWITCHES } from "./values.ts";

const capitalised = (text: string): string => `${text[0].toUpperCase()}${text.slice(1)}`;

/** A message of the library's, as a sentence in plainer words. */
export const sentence = (message: string): string =>
  `${capitalised(message).replace("must be an integer", "must be a whole number")}.`;

/** Warnings about the ID or the variant, which are used exactly as typed. */
export function spaceWarnings(text: string): string[] {
  const what = text.trim() ? "starts or ends with a space" : "holds only a space";
  return text === text.trim()
    ? []
    : [`It ${what}, which changes the password. Remove it unless you mean it.`];
}

/** Warnings about a normalised service. */
export const serviceWarnings = (name: string): string[] =>
  /^www\../.test(name) ? [`The name without www, ${name.slice(4)}, has another password.`] : [];

/** A warning that the rules outrank ticks which have been changed. */
export function tickWarnings(fields: Fields): string[] {
  const changed = Object.keys(changedIn(fields)).filter((name) => name in SWITCHES);
  if (!changed.length || !fields.rules.trim()) return [];
  const labels = changed.map(capitalised).join(" and ");
  return [`The rules replace the ticks, so your choice for ${labels} has no effect.`];
}

/** The strength of the passwords that rules give, or why they give none; and any warnings. */
export function judgeRules(
  rules?: string,
  length?: string,
): { strength: string; warnings: string[] } {
  if (rules === undefined) return { strength: "", warnings: [] };
  try {
    const found = uniscrypt.checkRules(rules, { length });
    const strength = `${found.length} characters, about ${found.bits} bits.`;
    // A full stop after a class would look like part of what to write.
    const warnings = found.warnings.map(capitalised);
    return { strength, warnings };
  } catch (error) {
    return { strength: sentence((error as Error).message), warnings: [] };
  }
}

/** What it means to be without each option. */
const WITHOUT: Record<string, string> = {
  length: "the default length",
  variant: "no variant",
  rules: "no rules",
  legacy: "no legacy",
};

/** Saved options, in words. Any that `others` have and these lack is named too. */
export function describe(options: SavedOptions, others: SavedOptions[] = []): string {
  const words = Object.entries(options).map(([name, value]) => {
    if (typeof value === "boolean") return value ? name : `no ${name}`;
    return typeof value === "number" ? `${name} ${value}` : `${name} “${value}”`;
  });
  // Rules take the place of the choice of characters.
  const lacking = [...new Set(others.flatMap(Object.keys))]
    .filter((name) => !(name in options) && (name in WITHOUT || !options.rules))
    .map((name) => WITHOUT[name] ?? name);
  return [...(words.length ? words : ["the default options"]), ...lacking].join(", ");
}

/** The options of some entries, as they differ from those of others. */
export const describeAll = (sites: Site[], others: Site[]): string =>
  sites
    .map(({ options }) =>
      describe(
        options,
        others.map((other) => other.options),
      ),
    )
    .join("; or ");

/** An entry's service and ID. */
export const nameOf = ({ service, id }: Site): string => (id ? `${service}, ${id}` : service);
