/** The saved sites in this browser, as the text of the command's file, and the former ones beside them. */

import { tryHost } from "../src/host/globals.ts";
import type { Site } from "../src/saved-sites/sites.ts";
import { parseSites, SitesFault, writeSites } from "../src/saved-sites/sites-file.ts";
import { type Former, isLost, parseFormers, sameFormer, writeFormers } from "./formers.ts";

const KEY = "uniscrypt.sites";

/** The file of sites has no place for them, and an earlier page must still be able to read that. */
const FORMERS_KEY = "uniscrypt.formers";

/** Whether the browser lets this page read its storage. */
export const hasStorage = (): boolean => tryHost(() => localStorage.getItem(KEY)) !== undefined;

/** The last text that was read. Checking every entry again at each key would be slow. */
let last: { text: string; sites: Site[] } | undefined;

function readStored(): Site[] {
  const text = localStorage.getItem(KEY);
  if (text === null) return [];
  if (last?.text !== text) last = { text, sites: parseSites(text) };
  return last.sites;
}

/** Why the saved sites cannot be read, if they cannot. */
export function storageFault(): { message: string; isDamage: boolean } | undefined {
  try {
    readStored();
    return undefined;
  } catch (error) {
    const { what, isDamage } =
      error instanceof SitesFault ? error : { what: "cannot be read", isDamage: false };
    return { message: `the list that this browser has stored ${what}`, isDamage };
  }
}

/** The saved sites, as they are now: another tab may have changed them. It throws if they cannot be read. */
export function loadSites(): Site[] {
  const fault = storageFault();
  if (fault) throw new Error(fault.message);
  return readStored();
}

/** The entries that were forgotten or replaced. It is `undefined` if they cannot be read. */
export const loadFormers = (): Former[] | undefined =>
  tryHost(() => parseFormers(localStorage.getItem(FORMERS_KEY) ?? writeFormers([])));

/** Empties a damaged list, after `keep` has had its text. A download can fail unseen, so a copy stays too. */
export function startAfresh(keep: (text: string) => void): void {
  const text = localStorage.getItem(KEY);
  if (text === null || !storageFault()?.isDamage) throw new Error("the list is no longer damaged");
  keep(text);
  tryHost(() => localStorage.setItem(`${KEY}.damaged`, text));
  localStorage.removeItem(KEY);
}

/** A write reaches other tabs a moment later, so the lock is kept for this long after one. */
const SETTLE_MS = 500;

/** This tab's hold on the lock, while it has one or waits for one. */
let turn: { granted: Promise<() => void>; timer?: ReturnType<typeof setTimeout> } | undefined;

/** Resolves, once no other tab is writing, to the function that lets the others go on. */
const takeLock = (): Promise<() => void> =>
  new Promise((granted) => {
    const hold = (): Promise<void> => new Promise((release) => granted(release));
    // A page that is served without HTTPS has no locks.
    const withoutLock = (): void => granted(() => {});
    if (navigator.locks) navigator.locks.request(KEY, hold).catch(withoutLock);
    else withoutLock();
  });

/** Stores a text, or with none removes it. */
function store(key: string, text: string | false): void {
  try {
    if (text) localStorage.setItem(key, text);
    else localStorage.removeItem(key);
  } catch {
    throw new Error("the browser would not keep it: its storage is full or blocked");
  }
}

/** Text that cannot be read is set aside, and not overwritten. */
function storeFormers(formers: Former[]): void {
  if (!loadFormers()) store(`${FORMERS_KEY}.damaged`, localStorage.getItem(FORMERS_KEY) ?? false);
  store(FORMERS_KEY, formers.length > 0 && writeFormers(formers));
}

/** Runs `write` while no other tab is writing. */
async function inTurn<T>(write: () => T): Promise<T> {
  turn ??= { granted: takeLock() };
  const own = turn;
  const release = await own.granted;
  clearTimeout(own.timer);
  own.timer = setTimeout(() => {
    turn = undefined;
    release();
  }, SETTLE_MS);
  return write();
}

/**
 * Replaces the saved sites with those that `change` makes of the latest, keeps the `formers` that it
 * gives, and resolves to all that it returns. Sites that cannot be read are never overwritten.
 */
export const changeSites = <T extends { sites: Site[]; formers?: Former[] }>(
  change: (sites: Site[]) => T,
): Promise<T> =>
  inTurn(() => {
    const changed = change(loadSites());
    const { sites, formers: added = [] } = changed;
    const text = sites.length > 0 && writeSites(sites);
    const kept = (loadFormers() ?? []).filter(
      (old) => !added.some((each) => sameFormer(each, old)),
    );
    const formers = [...kept, ...added];
    // In this order, a write that fails has lost no options.
    if (added.length) storeFormers(formers);
    store(KEY, text);
    const lost = formers.filter((former) => isLost(former, sites));
    if (lost.length < formers.length) storeFormers(lost);
    return changed;
  });

/** Removes a former entry for good. */
export const dropFormer = (former: Former): Promise<void> =>
  inTurn(() => storeFormers((loadFormers() ?? []).filter((other) => !sameFormer(other, former))));
