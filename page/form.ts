/** The page's elements, and the values in its form. */
import type { SiteOptions } from "../src/site/options.ts";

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

/** Those fields, as they are at first. */
export const NO_OPTIONS: OptionValues = { length: "", variant: "", rules: "", ...SWITCHES };

/** The element with this ID. */
export const $ = <T extends HTMLElement = HTMLElement>(id: string): T =>
  document.getElementById(id) as T;

/** The field with this ID. */
export const field = (id: string): HTMLInputElement => $(id);

/** Puts values in their fields. */
export function fill(values: Partial<Values>): void {
  for (const [name, value] of Object.entries(values)) {
    if (typeof value === "boolean") field(name).checked = value;
    else field(name).value = value;
  }
}

/** What the fields of the options hold now. */
export function readValues(): OptionValues {
  const now = Object.keys(NO_OPTIONS).map((name) => [
    name,
    field(name)[name in SWITCHES ? "checked" : "value"],
  ]);
  return Object.fromEntries(now);
}

/** Whether any option has been changed. */
export const hasOptions = (): boolean =>
  JSON.stringify(readValues()) !== JSON.stringify(NO_OPTIONS);

/** The options as they are set, not yet checked. */
export function readOptions(): SiteOptions & { length?: string; variant: string } {
  const common = {
    length: field("length").value.trim() || undefined,
    variant: field("variant").value,
  };
  if (field("rules").value.trim()) return { ...common, rules: field("rules").value };
  const switches = Object.keys(SWITCHES).map((name) => [name, field(name).checked]);
  return { ...common, ...Object.fromEntries(switches) };
}

/** A new element. Its text stays text. */
export function element(tag: string, ...children: (string | Node)[]): HTMLElement {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** A new button. */
export const button = (label: string, onclick: () => void): HTMLElement =>
  Object.assign(element("button", label), { type: "button", onclick });

/** Shows warnings beside a field. */
export function showWarnings(id: string, warnings: string[]): void {
  const paragraph = (text: string): HTMLElement => element("p", text);
  const box = $(`${id}-warnings`);
  // Left as it is, a warning is not read out again at every key.
  if (box.textContent !== warnings.join("")) box.replaceChildren(...warnings.map(paragraph));
}

/** A service's name, which is empty if it is refused. */
export function normalized(service: string, legacy?: boolean): string {
  try {
    return uniscrypt.normalizeService(service, { legacy });
  } catch {
    // The error shows when the password is asked for.
    return "";
  }
}
