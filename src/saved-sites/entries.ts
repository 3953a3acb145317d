/** Which entry a request means. Recalling and saving go by this one rule, on the command and the page. */
import { type Site, sameId, sameOptions, samePlace, serviceOf, sitesFor } from "./sites.ts";
import { sorted } from "./sites-file.ts";

/** Whose password is asked for, and on what service, as typed. */
export type Request = {
  service: string;
  id?: string;
  /** In place of `id`, for a request by hash ID: whether an entry's ID has that hash ID. */
  hasHashId?(site: Site): boolean;
};

/**
 * The entry in use: the ID's own, or else the one with no ID. A request that names nobody means the
 * service's only entry.
 */
export function entryFor(sites: Site[], { service, id, hasHashId }: Request): Site | undefined {
  const entries = sitesFor(sites, service);
  if (id === undefined && !hasHashId) return entries.length === 1 ? entries[0] : undefined;
  const isOwn = hasHashId ?? ((site: Site): boolean => sameId(site.id, id));
  return entries.find((site) => site.id && isOwn(site)) ?? entries.find((site) => !site.id);
}

/** The request of an entry's own user. For one with no ID, that is anyone who has no entry. */
const requestOf = (site: Site, service = serviceOf(site)): Request =>
  site.id ? { service, id: site.id } : { service, hasHashId: () => false };

/** What saving an entry would do. */
export type Change = {
  /** All of the entries afterwards, and the new one among them. */
  sites: Site[];
  site: Site;
  /** The entries that it replaces or hides, and that give another password. The user must be told. */
  displaced: Site[];
};

/** The entries that someone would no longer get. Under `legacy`, one text can name two services. */
function hiddenBy(site: Site, typed: string, before: Site[], after: Site[]): Site[] {
  const inOtherMode = before.filter(({ options }) => options.legacy || site.options.legacy);
  const spellings = [site, ...inOtherMode].flatMap((each) => [
    each.service,
    serviceOf(each),
    `https://${each.service}`,
  ]);
  return [...new Set([typed, ...spellings])]
    .filter((service) => sitesFor([site], service).length)
    .flatMap((service) =>
      [site, ...sitesFor(before, service)].map((user) => requestOf(user, service)),
    )
    .flatMap((request) => {
      const old = entryFor(before, request);
      return old && old !== entryFor(after, request) ? old : [];
    });
}

/**
 * Plans to save `draft` so that it is what `request` recalls. If the entry in use has an ID, it is
 * that entry which changes, whether the draft has an ID or not.
 */
export function planSave(sites: Site[], request: Request, draft: Site): Change {
  const inUse = entryFor(sites, request);
  const { service, id = inUse?.id && (request.id ?? inUse.id), options } = draft;
  const site = { service, ...(id && { id }), options };
  const rivals = sitesFor(sites, request.service).filter((other) => sameId(other.id, id));
  const replaced = sites.filter((other) => samePlace(other, site) || rivals.includes(other));
  const after = sorted([...sites.filter((other) => !replaced.includes(other)), site]);
  const lost = new Set([
    ...(inUse ? [inUse] : []),
    ...replaced,
    ...hiddenBy(site, request.service, sites, after),
  ]);
  const displaced = [...lost].filter(
    (other) => other.service !== service || !sameOptions(other.options, options),
  );
  return { sites: after, site, displaced };
}

/**
 * Plans to forget an entry. Another process or tab may have changed it meanwhile, so `site` is the
 * entry as it is now: those are the options that are lost.
 */
export const planForget = (sites: Site[], meant: Site): Omit<Change, "displaced"> => ({
  sites: sites.filter((other) => !samePlace(other, meant)),
  site: sites.find((other) => samePlace(other, meant)) ?? meant,
});

/** A save that would change a password, and so waits for the user's choice. */
export type Conflict = Omit<Change, "sites"> & { request: Request };

/** Adds the entries that change no password. It settles no conflict: what is saved stays. */
export function merge(sites: Site[], incoming: Site[]): { sites: Site[]; conflicts: Conflict[] } {
  const added: Site[] = [];
  const conflicts: Conflict[] = [];
  for (const site of incoming) {
    const request = requestOf(site);
    // Only what was saved counts. A file's own entries are meant to stand beside each other.
    const { displaced } = planSave(sites, request, site);
    if (displaced.length) conflicts.push({ request, site, displaced });
    else if (!sites.some((other) => samePlace(other, site))) added.push(site);
  }
  return { sites: [...sites, ...added], conflicts };
}
