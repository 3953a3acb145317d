/** Saved sites: what the command and the page both know of them. */
import { invalid } from "../base/errors.ts";
import { siteText } from "../site/derive.ts";
import { readSettings, type SiteOptions } from "../site/options.ts";
import { normalizeService } from "../site/service.ts";

/** Options as they are saved: only those that differ from the defaults. */
export type SavedOptions = SiteOptions & { length?: number; variant?: string };

/** A saved site. No two have the same service and ID. */
export type Site = {
  /** Normalised, in the mode that the options name. */
  service: string;
  /** With none, the entry serves every ID that has no entry of its own. */
  id?: string;
  options: SavedOptions;
};

/** Checks options as `getPassword` does, and leaves out the defaults. */
export function toSaved(options: SiteOptions): SavedOptions {
  const settings = readSettings(options);
  const saved: SavedOptions = {};
  const length = Number(options.length);
  // Under rules, the default length depends on them.
  if (length && (length !== 20 || "plan" in settings)) saved.length = length;
  for (const set of ["letters", "numbers", "symbols"] as const) {
    if (options[set] === false) saved[set] = false;
  }
  if (options.variant) saved.variant = options.variant;
  if (options.rules !== undefined) saved.rules = options.rules;
  if (settings.legacy) saved.legacy = true;
  return saved;
}

/** Whether two sets of options give the same password, however their rules are written. */
export function sameOptions(a: SiteOptions, b: SiteOptions): boolean {
  const [first, second] = [a, b].map((options) => {
    const { variant, legacy, ...scheme } = readSettings(options);
    return JSON.stringify([variant, legacy, "plan" in scheme ? scheme.plan.meaning : scheme.shape]);
  });
  return first === second;
}

/** Whether two IDs are the same, or both absent. */
export const sameId = (a?: string, b?: string): boolean => a?.normalize() === b?.normalize();

/** Whether two entries cannot both be kept. */
export const samePlace = (a: Site, b: Site): boolean =>
  a.service === b.service && sameId(a.id, b.id);

/**
 * What to pass to `getPassword` for a normalised service, or `undefined` if nothing normalises to it.
 * The name itself will not always do: under `legacy`, `httpbin.org` would lose two letters.
 */
export const spellingOf = (service: string, legacy?: boolean): string | undefined =>
  [service, `https://${service}`, `https://${service}/.`].find(
    (text) => normalizeService(text, { legacy }) === service,
  );

/** What to pass to `getPassword` for a saved site. */
export const serviceOf = ({ service, options }: Site): string =>
  spellingOf(service, options.legacy) ?? service;

/** The entry for what was typed. It throws for anything that would give no password. */
export function siteFor(typed: string, id: string | undefined, options: SiteOptions): Site {
  const saved = toSaved(options);
  const { legacy = false } = saved;
  const service = normalizeService(typed, { legacy });
  if (!service || spellingOf(service, legacy) === undefined) {
    throw invalid("service must hold a name");
  }
  siteText(service, "service", legacy);
  if (id !== undefined && !siteText(id, "id", legacy)) throw invalid("id is empty: leave it out");
  return { service, ...(id !== undefined && { id }), options: saved };
}

/** The entries for a service: those that it normalises to, each in its own mode, or else by name. */
export function sitesFor(sites: Site[], typed: string): Site[] {
  const [name, legacyName] = [false, true].map((legacy) => normalizeService(typed, { legacy }));
  const found = sites.filter(
    ({ service, options }) => service === (options.legacy ? legacyName : name),
  );
  return found.length ? found : sites.filter(({ service }) => service === name);
}

/** The name with `www.` or without, if that has an entry and the service has none. */
export function savedTwin(sites: Site[], typed: string): string | undefined {
  const name = normalizeService(typed);
  const twin = name.startsWith("www.") ? name.slice(4) : `www.${name}`;
  const isSaved = sites.some(({ service }) => service === twin);
  return isSaved && !sitesFor(sites, typed).length ? twin : undefined;
}
