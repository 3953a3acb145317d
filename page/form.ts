/** Keeps the form's fields and its state in step. */
import { tryHost } from "../src/host/globals.ts";
import type { Site } from "../src/saved-sites/sites.ts";
import { held } from "./address.ts";
import { $, field } from "./elements.ts";
import { after, BLANK, type FormEvent, type Shown, serviceIn, shownIn } from "./state.ts";
import { loadSites } from "./storage.ts";
import { type Fields, FIELD_NAMES as NAMES, NO_OPTIONS, SWITCHES } from "./values.ts";

let state = BLANK;

/** What the fields held when they were last written. */
let written: Fields = { id: "", service: "", ...NO_OPTIONS };

/** What was last written to them, under the sites that were saved then. */
let showed = shownIn(state, []);

const listeners: (() => void)[] = [];

/** Has `listener` called after each event, and whenever a change of the saved sites changes a field. */
export const onChange = (listener: () => void): void => void listeners.push(listener);

/** With storage blocked or damaged, nothing is saved. */
export const savedSites = (): Site[] => tryHost(loadSites) ?? [];

const propertyOf = (name: string): "checked" | "value" => (name in SWITCHES ? "checked" : "value");

/** What the fields hold. A password comes from these, and so from what the user sees. */
export const readFields = (): Fields =>
  Object.fromEntries(NAMES.map((name) => [name, field(name)[propertyOf(name)]])) as Fields;

/** Takes in what differs from what was written. A script may change a field with no event. */
function takeTyping(typedIn?: string): void {
  const now = readFields();
  for (const name of NAMES) {
    if (name !== typedIn && now[name] === written[name]) continue;
    state = after(state, { kind: "type", field: name, value: now[name] }, savedSites());
  }
}

/** Writes the state into the fields, and tells whether any is not as it was last written. */
function write(): boolean {
  showed = shownIn(state, savedSites());
  const { fields, filled } = showed;
  const [now, before] = [readFields(), written];
  for (const name of NAMES.filter((each) => now[each] !== fields[each])) {
    Object.assign(field(name), { [propertyOf(name)]: fields[name] });
    if (name !== "id" && filled.includes(name)) $<HTMLDetailsElement>("options").open = true;
  }
  written = readFields();
  return NAMES.some((name) => written[name] !== before[name]);
}

/** Follows an event, or typing in the field with this ID. */
export function follow(event: FormEvent | string): void {
  takeTyping(typeof event === "string" ? event : undefined);
  if (typeof event !== "string") state = after(state, event, savedSites());
  write();
  for (const listener of listeners) listener();
}

/**
 * Follows a change of the saved sites. Only one that the user `chose` for the options, by a save or
 * by Undo, may change those in the form.
 */
export function followSites(chose = false): void {
  if (!chose) state = held(state, showed, savedSites());
  takeTyping();
  if (chose) state = after(state, { kind: "saved" }, savedSites());
  if (write()) for (const listener of listeners) listener();
}

/** What the form shows, with its fields as they are. */
export const shown = (): Shown => ({ ...shownIn(state, savedSites()), fields: readFields() });

/** The service to derive from. */
export const serviceInUse = (): string => serviceIn(shown());
