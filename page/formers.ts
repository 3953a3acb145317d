/** The entries that were forgotten or replaced. Each stays in view, with Undo, until it is dismissed. */
import { type Site, sameOptions, samePlace } from "../src/saved-sites/sites.ts";
import { readSite } from "../src/saved-sites/sites-file.ts";

/** An entry whose password would otherwise be lost. */
export type Former = {
  site: Site;
  /** The entry that took its place, unless it was forgotten. */
  instead?: Site;
  /** Set if it is still saved, and that entry only outranks it. */
  isHidden?: boolean;
};

const isSaved = (site: Site, sites: Site[]): boolean =>
  sites.some((other) => samePlace(other, site) && sameOptions(other.options, site.options));

/** Whether two records are of one password. */
export const sameFormer = (a: Former, b: Former): boolean => isSaved(a.site, [b.site]);

/** Whether its password is out of reach of the sites that are saved now. */
export const isLost = ({ site, instead, isHidden }: Former, sites: Site[]): boolean =>
  !isSaved(site, sites) || (!!isHidden && !!instead && isSaved(instead, sites));

/** Whether its row in the list is still free for it. */
export const keepsRow = ({ site, instead }: Former, sites: Site[]): boolean =>
  !instead && !sites.some((other) => samePlace(other, site));

/** The records of the entries that a save has displaced, given the sites after it. */
export const displacedBy = (instead: Site, displaced: Site[], sites: Site[]): Former[] =>
  displaced.map((site) => ({ site, instead, isHidden: isSaved(site, sites) }));

/** Plans to bring an entry back. Whatever is in its way becomes a former one in turn. */
export function planUndo(
  sites: Site[],
  { site, instead, isHidden }: Former,
): { sites: Site[]; formers: Former[] } {
  const isInTheWay = (other: Site): boolean =>
    samePlace(other, site) || (!!isHidden && !!instead && samePlace(other, instead));
  const lost = sites.filter((other) => isInTheWay(other) && !isSaved(other, [site]));
  return {
    sites: [...sites.filter((other) => !isInTheWay(other)), site],
    formers: lost.map((other) => ({ site: other, instead: site })),
  };
}

/** The text in which they are stored. It is stored data: only add to it. */
export const writeFormers = (formers: Former[]): string => JSON.stringify({ version: 1, formers });

/** Reads that text, or throws. */
export function parseFormers(text: string): Former[] {
  const { version, formers } = JSON.parse(text) as { version: unknown; formers: Former[] };
  if (version !== 1) throw new Error("it is of another version");
  return formers.map(({ site, instead, isHidden }) => ({
    site: readSite(site),
    instead: instead && readSite(instead),
    isHidden,
  }));
}
