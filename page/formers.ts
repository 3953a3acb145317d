/** The entries that were forgotten or replaced. Each stays in view, with Undo, until the page is closed. */
import { type Site, sameOptions, samePlace } from "../src/saved-sites/sites.ts";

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
