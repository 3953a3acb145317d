import { tryHost } from "../host/globals.ts";

/** The messages that have been shown. None holds data, so there are only a few. */
export const warned: Set<string> = /* @__PURE__ */ new Set();

/** Shows a warning on the console, the first time that it comes up. */
export function warnOnce(message: string): void {
  if (warned.has(message)) return;
  warned.add(message);
  // Some hosts have no console.
  tryHost(() => console.warn(`uniscrypt: ${message}`));
}
