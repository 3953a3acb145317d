/** Settles what a password is derived from: the flags that were given, and else what was saved. */

import { invalid } from "../../base/errors.ts";
import { entryFor, type Request } from "../../saved-sites/entries.ts";
import { type Site, sameOptions, savedTwin, serviceOf, sitesFor } from "../../saved-sites/sites.ts";
import { getHashId } from "../../site/hash-id.ts";
import type { SiteOptions } from "../../site/options.ts";
import { normalizeService } from "../../site/service.ts";
import { quoted } from "../terminal.ts";
import { note, warn } from "../warnings.ts";
import { flag, flagsOf } from "./flags.ts";

/** What a command was given. Any of it but the service may have been saved instead. */
export type Asked = { service: string; id?: string; hashId?: string; options?: SiteOptions };

/** The IDs of some entries, as flags to choose from. */
export const choices = (entries: Site[]): string =>
  entries.map(({ id = "" }) => flag("id", id)).join(", ");

/** Whose entry a command means. */
export function requestFor({ service, id, hashId }: Asked): Request {
  if (hashId === undefined) return { service, id };
  const hasHashId = ({ id = "", options: { legacy } }: Site): boolean =>
    getHashId(id, { legacy }) === hashId;
  return { service, hasHashId };
}

/** Says why nothing was recalled, where the user may have expected it. */
function explainNone(sites: Site[], entries: Site[], request: Asked): void {
  const twin = savedTwin(sites, request.service);
  if (twin) warn(`this service is not saved, but ${quoted(twin)} is, and has another password`);
  if (!entries.length) return;
  const saved = choices(entries.filter(({ id }) => id));
  if (!request.id && !request.hashId)
    throw invalid(`this service has several entries: pass ${saved}`);
  warn(`this service is saved only for another ID: ${saved}`);
}

/** The request with what was saved filled in. It says on standard error what that was. */
export function recall(sites: Site[], request: Asked): Asked {
  const entries = sitesFor(sites, request.service);
  const entry = entryFor(sites, requestFor(request));
  if (!entry) {
    explainNone(sites, entries, request);
    return request;
  }
  const id = request.hashId === undefined ? (request.id ?? entry.id) : undefined;
  if (!request.options) {
    note(`recalled for ${quoted(entry.service)}: ${flagsOf(entry)}`);
    return { ...request, id, service: serviceOf(entry), options: entry.options };
  }
  if (id && !request.id) note(`recalled for ${quoted(entry.service)}: ${flag("id", id)}`);
  const name = normalizeService(request.service, { legacy: request.options.legacy });
  if (name !== entry.service || !sameOptions(request.options, entry.options)) {
    const saved = `${quoted(serviceOf(entry))} ${flagsOf(entry)}`;
    warn(`this gives another password than the options that are saved: ${saved}`);
  }
  return { ...request, id };
}
