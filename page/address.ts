// Keeps the service and its options in the URL's fragment, so that a bookmark remembers them.
// The ID and the master password are never read from it or written to it.
import { NO_OPTIONS, SWITCHES, type Switch, TEXTS, type Values } from "./values.ts";

/** The value of every field that the fragment sets, and whether it held anything else. */
export function readAddress(): { values: Values; damaged: boolean } {
  const values = { service: "", ...NO_OPTIONS };
  const seen = new Set<string>();
  let damaged = false;
  for (const [name, value] of new URLSearchParams(location.hash.slice(1))) {
    const isSwitch = Object.hasOwn(SWITCHES, name) && ["0", "1"].includes(value);
    // A field of one line would drop a line break, and U+FFFD stands for a broken escape.
    const isText =
      TEXTS.some((text) => text === name) &&
      !(name === "rules" ? /\ufffd/ : /[\r\n\ufffd]/).test(value);
    if (seen.has(name) || !(isSwitch || isText)) damaged = true;
    else Object.assign(values, { [name]: isSwitch ? value === "1" : value });
    seen.add(name);
  }
  return { values, damaged };
}

/** Replaces the fragment with those of `values` that differ from the defaults. */
export function writeAddress(values: Partial<Values>): void {
  const fragment = new URLSearchParams();
  for (const name of TEXTS) if (values[name]) fragment.set(name, values[name]);
  for (const [name, usual] of Object.entries(SWITCHES)) {
    if ((values[name as Switch] ?? usual) !== usual) fragment.set(name, usual ? "0" : "1");
  }
  const url = new URL(location.href);
  url.hash = `${fragment}`;
  try {
    history.replaceState(null, "", url);
  } catch {
    // Some browsers limit how often a page may do this. The next change catches up.
  }
}
