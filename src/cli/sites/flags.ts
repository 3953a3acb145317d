/** A site's options as flags, both ways. */
import type { Site } from "../../saved-sites/sites.ts";
import type { SiteOptions } from "../../site/options.ts";
import { type Flags, type Given, SWITCH, TEXT } from "../arguments.ts";
import { quoted } from "../terminal.ts";

/** The flags that shape a password. */
export const OPTION_FLAGS: Flags = {
  length: TEXT,
  "no-letters": SWITCH,
  "no-numbers": SWITCH,
  "no-symbols": SWITCH,
  variant: TEXT,
  rules: TEXT,
  legacy: SWITCH,
};

/** The options that were given, or `undefined` if none was. */
export function optionsOf(given: Given): SiteOptions | undefined {
  if (!Object.keys(OPTION_FLAGS).some(given.has)) return undefined;
  const unless = (flag: string): false | undefined => (given.has(flag) ? false : undefined);
  return {
    length: given.number("length"),
    letters: unless("no-letters"),
    numbers: unless("no-numbers"),
    symbols: unless("no-symbols"),
    variant: given.text("variant"),
    rules: given.text("rules"),
    legacy: given.has("legacy"),
  };
}

/** A flag and its value. One that starts with a dash must be joined to its flag. */
export function flag(name: string, value: string | number | boolean): string {
  if (typeof value === "boolean") return value ? `--${name}` : `--no-${name}`;
  return `--${name}${`${value}`.startsWith("-") ? "=" : " "}${quoted(`${value}`)}`;
}

/** The flags that give an entry's password, whatever is saved. With none, the saved ones would hold. */
export function flagsOf({ id, options }: Site): string {
  const given = Object.keys(options).length ? options : { length: 20 };
  return Object.entries({ ...(id && { id }), ...given })
    .map(([name, value]) => flag(name, value))
    .join(" ");
}
