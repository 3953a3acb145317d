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

/** An empty form. */
export const BLANK: Values = { service: "", length: "", variant: "", rules: "", ...SWITCHES };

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

/** Shows warnings beside a field. */
export function showWarnings(id: string, warnings: string[]): void {
  const paragraph = (textContent: string): HTMLElement =>
    Object.assign(document.createElement("p"), { textContent });
  const box = $(`${id}-warnings`);
  // Left as it is, a warning is not read out again at every key.
  if (box.textContent !== warnings.join("")) box.replaceChildren(...warnings.map(paragraph));
}
