/** The `password` command. */

import { invalid, orFault, UniscryptError } from "../../base/errors.ts";
import { entryFor, planSave } from "../../saved-sites/entries.ts";
import { type Site, sameOptions, serviceOf, siteFor } from "../../saved-sites/sites.ts";
import { getHashIdAsync } from "../../site/hash-id.ts";
import { readSettings } from "../../site/options.ts";
import { getPasswordAsync } from "../../site/password.ts";
import { checkRules } from "../../site/rules/check.ts";
import type { Given } from "../arguments.ts";
import { findClipboard } from "../clipboard.ts";
import { withProgress } from "../progress.ts";
import { readSecret } from "../secret.ts";
import { quoted } from "../terminal.ts";
import { note, warn, warnOfSlip } from "../warnings.ts";
import { flag, flagsOf, optionsOf } from "./flags.ts";
import { type Asked, recall, requestFor } from "./recall.ts";
import { changeSites, loadSites } from "./store.ts";

const NO_ID = "pass either --id or --hash-id";

function readRequest(given: Given): Asked {
  const [id, hashId] = ["id", "hash-id"].map(given.text);
  if (id !== undefined && hashId !== undefined) throw invalid(NO_ID);
  if (id === "" || hashId === "") throw invalid(`--${id === "" ? "id" : "hash-id"} is empty`);
  const options = optionsOf(given);
  readSettings(options);
  return { service: given.operand, id, hashId, options };
}

/** A command that names everything does not need the file, so a damaged one does not stop it. */
function sitesToRecall({ id, hashId, options }: Asked, saves: boolean): Site[] {
  try {
    return loadSites({ mayBeNew: saves });
  } catch (error) {
    if (saves || !options || !(id || hashId)) throw error;
    warn((error as Error).message);
    return [];
  }
}

/** The command that gives the old entry's other options too, if any were dropped and can stand with the new. */
function commandToKeep(
  old: Site,
  site: Site,
  { service, hashId, options }: Asked,
): string | undefined {
  // `legacy` is false when it is not given.
  const given = Object.entries(options ?? {}).filter(([name, value]) =>
    name === "legacy" ? value : value !== undefined,
  );
  const both = orFault(() =>
    siteFor(service, site.id, { ...old.options, ...Object.fromEntries(given) }),
  );
  if (both instanceof UniscryptError || sameOptions(both.options, site.options)) return undefined;
  const flags = `${hashId && !site.id ? `${flag("hash-id", hashId)} ` : ""}${flagsOf(both)} --save`;
  const name = serviceOf(both);
  const words = name.startsWith("-") ? [flags, "--", quoted(name)] : [quoted(name), flags];
  return `uniscrypt password ${words.join(" ")}`;
}

async function save(draft: Site, asked: Asked): Promise<void> {
  const request = requestFor(asked);
  const { site, displaced, inUse } = await changeSites((sites) => {
    const change = planSave(sites, request, draft);
    // A few IDs have another hash ID under `legacy`.
    if (entryFor(change.sites, request) !== change.site) {
      throw invalid("this hash ID would not recall the entry that it changes: pass --id");
    }
    return { ...change, inUse: entryFor(sites, request) };
  });
  for (const old of displaced) {
    const name = old.service === site.service ? "" : `${quoted(serviceOf(old))} `;
    warn(`only the old options give the old password, so note them: ${name}${flagsOf(old)}`);
  }
  const command = inUse && commandToKeep(inUse, site, asked);
  if (command) warn(`the other saved options were dropped. To keep them too, run: ${command}`);
  note(`saved for ${quoted(site.service)}: ${flagsOf(site)}`);
}

/** Resolves to the password, or to nothing if that has gone to the clipboard. */
export async function passwordCommand(given: Given): Promise<string | undefined> {
  const saves = given.has("save");
  const request = readRequest(given);
  const { service, id, hashId, options = {} } = recall(sitesToRecall(request, saves), request);
  if (!id && !hashId) throw invalid(NO_ID);
  const site = saves && siteFor(service, id, options);
  const copy = given.has("copy") && findClipboard();
  warnOfSlip("the ID", id);
  warnOfSlip("the hash ID", hashId);
  warnOfSlip("the variant", options.variant || undefined);
  if (options.rules !== undefined) {
    checkRules(options.rules, { length: options.length }).warnings.forEach(warn);
  }

  const salt = hashId ?? (await getHashIdAsync(id as string, { legacy: options.legacy }));
  const master = await readSecret("Master password: ");
  const { pass } = await withProgress((control) =>
    getPasswordAsync(master, service, salt, { ...options, ...control }),
  );
  if (site) await save(site, { ...request, id });
  if (!copy) return pass;
  copy(pass);
  note("the password is on the clipboard");
  return undefined;
}
