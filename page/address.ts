/**
 * The fragment of the page's URL. It says all that a password depends on but the typed ID and the
 * master password, so that a bookmark or Back gives the same one, whatever has been saved since.
 */
import { type Site, sameId, spellingOf } from "../src/saved-sites/sites.ts";
import { markOf, TYPED } from "./mark.ts";
import {
  type Address,
  after,
  normalized,
  type Shown,
  type State,
  serviceIn,
  shownIn,
} from "./state.ts";
import { FIELD_NAMES, NO_OPTIONS, optionsOf, SWITCHES, type Switch, TEXTS } from "./values.ts";

/** What a fragment says, and whether it held anything else. */
export function readAddress(hash: string): Address & { damaged: boolean } {
  const address: Address = { values: { service: "", ...NO_OPTIONS } };
  const seen = new Set<string>();
  let damaged = false;
  for (const [name, value] of new URLSearchParams(hash.replace(/^#/, ""))) {
    const isSwitch = Object.hasOwn(SWITCHES, name) && ["0", "1"].includes(value);
    // A field of one line would drop a line break, and U+FFFD stands for a broken escape.
    const isText =
      TEXTS.some((text) => text === name) &&
      !(name === "rules" ? /\ufffd/ : /[\r\n\ufffd]/).test(value);
    if (seen.has(name)) damaged = true;
    else if (isSwitch) Object.assign(address.values, { [name]: value === "1" });
    else if (isText) Object.assign(address.values, { [name]: value });
    else if (name === "options" && value === "default") address.isDefaults = true;
    else if (name === "account" && (value === TYPED || /^[\da-f]{4}$/.test(value)))
      address.mark = value;
    else damaged = true;
    seen.add(name);
  }
  return { ...address, damaged };
}

/** A pasted URL may hold a token or a login, so the name is kept instead wherever it means the same. */
function serviceFor(shown: Shown, legacy: boolean | undefined): string {
  const typed = serviceIn(shown);
  return spellingOf(normalized(typed, legacy), legacy) ?? typed;
}

/** With no mark at all, an address would have the ID of the service's only entry filled in. */
function markFor({ fields: { id }, entry, expectedMark }: Shown): string | undefined {
  if (!id) return expectedMark;
  return sameId(entry?.id, id) ? markOf(id) : TYPED;
}

/** The fragment for what the form shows. It has only the options that differ from the defaults. */
export function addressOf(shown: Shown): string {
  const { fields, awaitsId } = shown;
  const options = optionsOf(fields);
  const service = serviceFor(shown, options.legacy);
  const changed = [
    ...TEXTS.flatMap((name) =>
      name !== "service" && options[name] ? [[name, options[name]]] : [],
    ),
    ...Object.entries(SWITCHES)
      .filter(([name, usual]) => (options[name as Switch] ?? usual) !== usual)
      .map(([name, usual]) => [name, usual ? "0" : "1"]),
  ];
  if (!service) return `${new URLSearchParams(changed)}`;
  const fragment = new URLSearchParams([["service", service], ...changed]);
  // With no options at all, an address asks for the saved ones.
  if (!changed.length && !awaitsId) fragment.set("options", "default");
  const mark = markFor(shown);
  if (mark) fragment.set("account", mark);
  return `${fragment}`;
}

/** The state after the saved sites have changed under the form, which keeps the password that it `showed`. */
export function held(state: State, showed: Shown, sites: Site[]): State {
  const now = shownIn(state, sites);
  const isSame = FIELD_NAMES.every((name) => now.fields[name] === showed.fields[name]);
  if (isSame && serviceIn(now) === serviceIn(showed)) return state;
  const opened = after(state, { kind: "open", ...readAddress(addressOf(showed)) }, sites);
  // If its entry comes back, so does the ID.
  const chosen = showed.filled.includes("id") ? showed.entry : opened.chosen;
  return { ...opened, chosen };
}
