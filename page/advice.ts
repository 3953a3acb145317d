// What the page says of input that works, but may not give the password that was wanted.
import type { SavedOptions } from "../src/saved-sites/sites.ts";

/** A message of the library's, as a sentence. */
export const sentence = (message: string): string =>
  `${message[0].toUpperCase()}${message.slice(1)}.`;

/** Warnings about the ID or the variant, which are used exactly as typed. */
export const spaceWarnings = (text: string): string[] =>
  text.trim() && text !== text.trim()
    ? ["It starts or ends with a space, which changes the password. Remove it unless you mean it."]
    : [];

/** Warnings about a normalised service. */
export const serviceWarnings = (name: string): string[] =>
  /^www\../.test(name) ? [`The name without www, ${name.slice(4)}, has another password.`] : [];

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
    const warnings = found.warnings.map((warning) => sentence(warning).slice(0, -1));
    return { strength, warnings };
  } catch (error) {
    return { strength: sentence((error as Error).message), warnings: [] };
  }
}

/** Saved options, in words. */
export function describe(options: SavedOptions): string {
  const words = Object.entries(options).map(([name, value]) => {
    if (typeof value === "boolean") return value ? name : `no ${name}`;
    return typeof value === "number" ? `${name} ${value}` : `${name} “${value}”`;
  });
  return words.join(", ") || "the default options";
}
