/** The `sites` command. */

import { invalid } from "../../base/errors.ts";
import { planForget } from "../../saved-sites/entries.ts";
import { type Site, sameId, savedTwin, sitesFor } from "../../saved-sites/sites.ts";
import { sorted, writeSites } from "../../saved-sites/sites-file.ts";
import type { Given } from "../arguments.ts";
import { quoted, UNSEEN } from "../terminal.ts";
import { note } from "../warnings.ts";
import { flagsOf } from "./flags.ts";
import { choices } from "./recall.ts";
import { changeSites, loadSites, sitesPath } from "./store.ts";

/** The one entry that is meant. An ID of `""` means the entry that has none. */
function toForget(sites: Site[], service: string, id: string | undefined): Site {
  const entries = sitesFor(sites, service);
  const found = entries.filter((site) => id === undefined || sameId(site.id, id || undefined));
  if (found.length === 1) return found[0];
  if (entries.length) throw invalid(`pass one of this service's IDs: ${choices(entries)}`);
  const twin = savedTwin(sites, service);
  throw invalid(`this service is not saved${twin ? `, but ${quoted(twin)} is` : ""}`);
}

async function forget(service: string, id: string | undefined): Promise<void> {
  const meant = toForget(loadSites(), service, id);
  const { site } = await changeSites((sites) => planForget(sites, meant));
  note(`forgot ${quoted(site.service)}, whose password needs: ${flagsOf(site)}`);
}

const jsonEscape = (unit: string): string =>
  `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** JSON leaves some characters that act on a terminal as they are. Its line ends must stay. */
const plainJson = (json: string): string =>
  json.replace(UNSEEN, (character) =>
    character === "\n" ? character : character.split("").map(jsonEscape).join(""),
  );

/** Resolves to the list, or to nothing if it has forgotten an entry or there is none. */
export async function sitesCommand(given: Given): Promise<string | undefined> {
  const service = given.text("forget");
  if (service !== undefined) {
    if (given.has("json")) throw invalid("--json is for the list, and not for --forget");
    await forget(service, given.text("id"));
    return undefined;
  }
  if (given.has("id")) throw invalid("--id goes with --forget");
  const sites = sorted(loadSites());
  if (given.has("json")) return plainJson(writeSites(sites).trimEnd());
  note(`${sites.length ? "the sites are" : "no site is saved"} in ${sitesPath()}`);
  const names = sites.map(({ service }) => quoted(service));
  const width = Math.min(40, Math.max(...names.map(({ length }) => length)));
  return (
    sites.map((site, i) => `${names[i].padEnd(width)}  ${flagsOf(site)}`).join("\n") || undefined
  );
}
