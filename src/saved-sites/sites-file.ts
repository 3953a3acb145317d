/** The file of saved sites, which docs/site-passwords.md specifies. It is stored data: only add to it. */
import { checkOptions, checkString, MIB } from "../base/checks.ts";
import { invalid, overLimit, UniscryptError } from "../base/errors.ts";
import { utf8 } from "../base/text.ts";
import { tryHost } from "../host/globals.ts";
import type { SiteOptions } from "../site/options.ts";
import { guessEncoding } from "./encoding.ts";
import { type Site, sameOptions, samePlace, siteFor, spellingOf } from "./sites.ts";

const VERSION = 1;

/** As UTF-8, which is room for some ten thousand sites. UTF-16 may take twice as much. */
const MAX_BYTES = MIB;

/** The most bytes that a file of sites can have, in any encoding and with any line ends. */
export const MAX_FILE: number = 4 * MAX_BYTES;

/** Why sites cannot be read. `what` follows the name of whatever holds them. */
export class SitesFault extends UniscryptError {
  readonly what: string;
  /** If not, they are whole, and from a newer version. */
  readonly isDamage: boolean;

  constructor(what: string, isDamage: boolean) {
    super("INVALID_ARGUMENT", `the file of sites ${what}`);
    this.what = what;
    this.isDamage = isDamage;
  }
}

const damaged = (cause: string): Error => new SitesFault(`is damaged: ${cause}`, true);

/** Reads one entry, which is checked like typed input. */
export function readSite(entry: unknown): Site {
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
    throw new SitesFault("is from a newer version of uniscrypt: use that version", false);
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

/** Whether a text is, or once was, a file of sites. Much other JSON has a `version` too. */
function looksLikeSites(text: string): boolean {
  const file = tryHost(() => JSON.parse(text) as { version?: unknown; sites?: unknown } | null);
  if (file === undefined) return /^\s*\{.*"(sites|service)"\s*:/s.test(text);
  if (typeof file?.version !== "number" || !Array.isArray(file.sites)) return false;
  return file.version === VERSION || file.sites.every((site) => typeof site?.service === "string");
}

/** {@link decodeSites} for a file that the user has picked, and so may be anything. */
export function importSites(bytes: Uint8Array): Site[] {
  if (!looksLikeSites(new TextDecoder(guessEncoding(bytes)).decode(bytes))) {
    throw invalid("this is not a file of sites: choose one that Export or the command wrote");
  }
  return decodeSites(bytes);
}

const compare = (a = "", b = ""): number => (a < b ? -1 : a > b ? 1 : 0);

/** The order of entries: by service, and then by ID. */
export const inOrder = (a: Site, b: Site): number =>
  compare(a.service, b.service) || compare(a.id, b.id);

/** The entries in that order. */
export const sorted = (sites: Site[]): Site[] => [...sites].sort(inOrder);

/** The text of a file. */
export function writeSites(sites: Site[]): string {
  const text = `${JSON.stringify({ version: VERSION, sites: sorted(sites) }, null, 2)}\n`;
  if (utf8(text).length > MAX_BYTES) throw overLimit("the file of sites must be at most 1 MiB");
  return text;
}
