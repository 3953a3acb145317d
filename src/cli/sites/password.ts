/** The `password` command. */

import { invalid } from "../../errors.ts";
import {
  type Site,
  sameId,
  sameOptions,
  samePlace,
  siteFor,
  sitesFor,
} from "../../saved-sites/sites.ts";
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
import { flagsOf, optionsOf } from "./flags.ts";
import { type Request, recall } from "./recall.ts";
import { changeSites, loadSites } from "./store.ts";

const NO_ID = "pass either --id or --hash-id";

function readRequest(given: Given): Request {
  const [id, hashId] = ["id", "hash-id"].map(given.text);
  if (id !== undefined && hashId !== undefined) throw invalid(NO_ID);
  if (id === "" || hashId === "") throw invalid(`--${id === "" ? "id" : "hash-id"} is empty`);
  const options = optionsOf(given);
  readSettings(options);
  return { service: given.operand, id, hashId, options };
}

/** A command that names everything does not need the file, so a damaged one does not stop it. */
function sitesToRecall({ id, hashId, options }: Request, saves: boolean): Site[] {
  try {
    return loadSites();
  } catch (error) {
    if (saves || !options || !(id || hashId)) throw error;
    warn((error as Error).message);
    return [];
  }
}

async function save(site: Site, typed: string): Promise<void> {
  let replaced: Site[] = [];
  await changeSites((sites) => {
    // With `legacy` on one side, the same text may have been saved under another name.
    const forTyped = sitesFor(sites, typed).filter(({ id }) => sameId(id, site.id));
    replaced = sites.filter((other) => samePlace(other, site) || forTyped.includes(other));
    return [...sites.filter((other) => !replaced.includes(other)), site];
  });
  for (const old of replaced.filter(({ options }) => !sameOptions(options, site.options))) {
    warn(`only the old options give the old password, so note them: ${flagsOf(old)}`);
  }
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
  if (site) await save(site, request.service);
  if (!copy) return pass;
  copy(pass);
  note("the password is on the clipboard");
  return undefined;
}
