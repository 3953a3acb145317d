/** Rules as they are copied from a site's HTML, or from a list in JSON. */
import { tryHost } from "../src/host/globals.ts";

/** No rules start with a quote or this name, so no text that gave a password means another now. */
const QUOTED = /^\s*(passwordrules\s*=\s*)?("(.*)"|'(.*)'|“(.*)”),?\s*$/is;

/** Nor do any start as a tag does. */
const IN_TAG = /^\s*<input\b.*?\b(passwordrules\s*=\s*("[^"]*"|'[^']*'))/is;

const ENTITIES: Record<string, string> = { amp: "&", apos: "'", gt: ">", lt: "<", quot: '"' };

/** Left as they are, `&amp;` and the like would add their letters to a class. */
const withoutEntities = (text: string): string =>
  text.replace(/&(?:(amp|apos|gt|lt|quot)|#(\d{1,3}|x[\da-fA-F]{1,2}));/g, (_, name, code) =>
    name ? ENTITIES[name] : String.fromCharCode(Number(`0${code}`)),
  );

/** The rules within any quotes, and any `passwordrules=` or whole `<input>` round those. */
export function bareRules(text: string): string {
  const [, attribute, quoted, ...groups] = QUOTED.exec(IN_TAG.exec(text)?.[1] ?? text) ?? [];
  const inner = groups.find((group) => group?.trim());
  if (!inner) return text;
  const fromJson = attribute ? undefined : tryHost(() => JSON.parse(quoted) as string);
  return withoutEntities(fromJson ?? inner);
}
