/** The saved sites in this browser, as the text of the command's file. */

import { tryHost } from "../src/host/globals.ts";
import type { Site } from "../src/saved-sites/sites.ts";
import { parseSites, writeSites } from "../src/saved-sites/sites-file.ts";

const KEY = "uniscrypt.sites";

/** Whether the browser lets this page read its storage. */
export const hasStorage = (): boolean => tryHost(() => localStorage.getItem(KEY)) !== undefined;

/** The last text that was read. Checking every entry again at each key would be slow. */
let last: { text: string; sites: Site[] } | undefined;

/** The saved sites, as they are now: another tab may have changed them. It throws if they are damaged. */
export function loadSites(): Site[] {
  const text = localStorage.getItem(KEY);
  if (text === null) return [];
  if (last?.text !== text) last = { text, sites: parseSites(text) };
  return last.sites;
}

/** Replaces the saved sites. Those that cannot be read are never overwritten. */
export function changeSites(change: (sites: Site[]) => Site[]): void {
  const sites = change(loadSites());
  const text = writeSites(sites);
  try {
    if (sites.length) localStorage.setItem(KEY, text);
    else localStorage.removeItem(KEY);
  } catch {
    throw new Error("the browser would not keep it: its storage is full or blocked");
  }
}
