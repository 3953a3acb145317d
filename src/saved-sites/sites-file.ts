/** The file of saved sites, which docs/saved-sites.md specifies. It is stored data: only add to it. */
import { checkOptions, checkString, MIB } from "../checks.ts";
import { invalid, overLimit } from "../errors.ts";
import type { SiteOptions } from "../site/options.ts";
import { utf8 } from "../text.ts";
import { guessEncoding } from "./encoding.ts";
import { type Site, sameOptions, samePlace, siteFor, spellingOf } from "./sites.ts";

const VERSION = 1;

/** As UTF-8, which is room for some ten thousand sites. UTF-16 may take twice as much. */
const MAX_BYTES = MIB;

/** The most bytes that a file of sites can have, in any encoding and with any line ends. */
export const MAX_FILE: number = 4 * MAX_BYTES;

const damaged = (cause: string): Error => invalid(`the file of sites is damaged: ${cause}`);

function readSite(entry: unknown): Site {
  const given = checkOptions(entry as Site, ["service", "id", "options"], "an entry");
  const service = checkString(given.service, "service");
  // With no options at all, an entry may have lost them.
  if (!given.options) throw invalid("options must be an object");
  const options: SiteOptions = given.options;
  // A name that was edited by hand is taken as if typed.
  return siteFor(spellingOf(service, options.legacy) ?? service, given.id, options);
}

/** Reads the text of a file. Each entry is checked like typed input. */
export function parseSites(text: string): Site[] {
  let file: { version?: unknown; sites?: unknown } | null;
  try {
    file = JSON.parse(text);
  } catch (error) {
    // The engine's message may quote the file, so only the place is taken from it.
    const place = /line \d+|position \d+/.exec(String(error))?.[0];
    throw damaged(text.trim() ? `it is not JSON${place ? `, at ${place}` : ""}` : "it is empty");
  }
  if (typeof file?.version === "number" && file.version > VERSION) {
    throw invalid("the file of sites is from a newer version of uniscrypt: use that version");
  }
  if (file?.version !== VERSION || !Array.isArray(file.sites) || Object.keys(file).length > 2) {
    throw damaged(`it must hold only "version": ${VERSION} and a list of "sites"`);
  }
  const entries = file.sites.map((entry, i) => {
    try {
      return readSite(entry);
    } catch (error) {
      throw damaged(`in entry ${i + 1}, ${(error as Error).message}`);
    }
  });
  return entries.filter((site, i) => {
    const first = entries.findIndex((other) => samePlace(other, site));
    if (first < i && !sameOptions(entries[first].options, site.options)) {
      throw damaged(`entries ${first + 1} and ${i + 1} have one service and ID, and other options`);
    }
    return first === i;
  });
}

/** Reads a file as an editor may have saved it: in UTF-8 or UTF-16, with or without a mark. */
export function decodeSites(bytes: Uint8Array): Site[] {
  if (bytes.length > MAX_FILE) throw damaged("it is far too large");
  let text: string;
  try {
    text = new TextDecoder(guessEncoding(bytes), { fatal: true }).decode(bytes);
  } catch {
    throw damaged("it is not in UTF-8 or UTF-16");
  }
  return parseSites(text);
}

const compare = (a = "", b = ""): number => (a < b ? -1 : a > b ? 1 : 0);

/** The entries in the order of their services, and then of their IDs. */
export const sorted = (sites: Site[]): Site[] =>
  [...sites].sort((a, b) => compare(a.service, b.service) || compare(a.id, b.id));

/** The text of a file. */
export function writeSites(sites: Site[]): string {
  const text = `${JSON.stringify({ version: VERSION, sites: sorted(sites) }, null, 2)}\n`;
  if (utf8(text).length > MAX_BYTES) throw overLimit("the file of sites must be at most 1 MiB");
  return text;
}
