/** What the user can do to the saved sites. Each action resolves to what should be said of it. */
import { type Conflict, merge, planForget, planSave } from "../src/saved-sites/entries.ts";
import { type Site, samePlace, siteFor } from "../src/saved-sites/sites.ts";
import { importSites, MAX_FILE, writeSites } from "../src/saved-sites/sites-file.ts";
import { describe, describeAll, nameOf } from "./advice.ts";
import { blame } from "./blame.ts";
import { download, field } from "./elements.ts";
import { followSites, readFields, serviceInUse } from "./form.ts";
import { displacedBy, type Former, planUndo } from "./formers.ts";
import { changeSites, dropFormer, loadSites, startAfresh } from "./storage.ts";
import { type Fields, optionsOf } from "./values.ts";

/** What is not in storage: the saves that wait for the user's choice, and what was just dismissed. */
export const pending: { conflicts: Conflict[]; dismissed?: Former } = { conflicts: [] };

/** A conflict as it stands now, with the entries that it would displace. */
export const asOfNow = (conflict: Conflict, sites: Site[]): Conflict => ({
  ...conflict,
  displaced: planSave(sites, conflict.request, conflict.site).displaced,
});

/** Puts new conflicts in the place of any that wait on these entries. */
function renewConflicts(sites: Site[], fresh: Conflict[]): void {
  const isRenewed = (old: Conflict): boolean => sites.some((site) => samePlace(site, old.site));
  pending.conflicts = [...pending.conflicts.filter((old) => !isRenewed(old)), ...fresh];
}

/** Saves an entry, unless that would displace others than the user has agreed to. It is then false. */
async function save({ request, site: draft, displaced: agreed }: Conflict): Promise<Site | false> {
  const isAgreed = (old: Site): boolean =>
    agreed.some((each) => JSON.stringify(each) === JSON.stringify(old));
  const { site, displaced } = await changeSites((before) => {
    const change = planSave(before, request, draft);
    if (!change.displaced.every(isAgreed)) return { ...change, sites: before };
    return { ...change, formers: displacedBy(change.site, change.displaced, change.sites) };
  });
  const isSaved = displaced.every(isAgreed);
  renewConflicts([draft, site], isSaved ? [] : [{ request, site, displaced }]);
  if (!isSaved) return false;
  followSites(true);
  return site;
}

/** The entry that the form holds. Its error is in the words that the form itself would use. */
function entryOf(fields: Fields, service: string, id: string | undefined): Site {
  try {
    return siteFor(service, id, optionsOf(fields));
  } catch (error) {
    const [, fault] = blame(fields, "", error as Error);
    throw new Error(`nothing was saved. ${fault.slice(0, -1)}`);
  }
}

/** Saves what the form holds. */
export async function remember(): Promise<string> {
  followSites();
  const fields = readFields();
  const request = { service: serviceInUse(), id: fields.id || undefined };
  const keepsId = field("keep-id").checked;
  if (keepsId && !fields.id.trim())
    throw new Error("nothing was saved: enter your ID, or untick “with my ID”");
  const site = entryOf(fields, request.service, keepsId ? request.id : undefined);
  const saved = await save({ request, site, displaced: [] });
  return saved ? `Remembered ${nameOf(saved)} in this browser.` : "Choose which options to keep.";
}

/** Settles a conflict for what is saved. */
export function keepSaved(conflict: Conflict): string {
  const { site, displaced } = asOfNow(conflict, loadSites());
  renewConflicts([site], []);
  if (!displaced.length) return `Left ${nameOf(site)} as it is.`;
  return `Kept ${describeAll(displaced, [site])}. The other password needs ${describeAll([site], displaced)}.`;
}

/** Settles a conflict for what is new. */
export async function takeNew(conflict: Conflict): Promise<string> {
  const saved = await save(conflict);
  if (!saved) return "What is saved has changed meanwhile. Choose again.";
  return `Saved ${nameOf(saved)} with ${describeAll([saved], conflict.displaced)}.`;
}

/** Removes an entry. */
export async function forget(shown: Site): Promise<string> {
  const { site } = await changeSites((sites) => {
    const change = planForget(sites, shown);
    return { ...change, formers: [{ site: change.site }] };
  });
  return `Forgot ${nameOf(site)}. Its password needs ${describe(site.options)}.`;
}

/** Brings an entry back. */
export async function undo(former: Former): Promise<string> {
  await changeSites((sites) => planUndo(sites, former));
  followSites(true);
  return `${nameOf(former.site)} is saved again, with ${describe(former.site.options)}.`;
}

/** Gives up the way back to an entry. */
export async function dismiss(former: Former): Promise<string> {
  await dropFormer(former);
  pending.dismissed = former;
  const { site } = former;
  return `No longer kept: the earlier options of ${nameOf(site)}, which were ${describe(site.options)}.`;
}

/** Takes a dismissal back. */
export async function keepAfterAll(former: Former): Promise<string> {
  await changeSites((sites) => ({ sites, formers: [former] }));
  return `The earlier options of ${nameOf(former.site)} are kept.`;
}

/** Offers the saved sites as the command's file. */
export function exportFile(): string {
  download("sites.json", writeSites(loadSites()));
  return "Exported as sites.json, which the command reads too.";
}

/** Adds the entries of the file that the user has chosen. */
export async function importFile(): Promise<string> {
  const [file] = field("import-file").files ?? [];
  if (!file) return "";
  const bytes = new Uint8Array(await file.slice(0, MAX_FILE + 1).arrayBuffer());
  // Otherwise, choosing the same file again would be no change.
  field("import-file").value = "";
  const incoming = importSites(bytes);
  if (!incoming.length) return "The file holds no sites.";
  const { sites, before, conflicts } = await changeSites((old) => ({
    ...merge(old, incoming),
    before: old,
  }));
  renewConflicts(incoming, conflicts);
  const added = sites.slice(before.length);
  const known = incoming.length - added.length - conflicts.length;
  if (known === incoming.length) return "All of the file's sites are saved already.";
  const isOutranked = ({ service, id }: Site): boolean =>
    !id && before.some((site) => site.service === service);
  return [
    `Added ${added.length} of the file's ${incoming.length}.`,
    known && `Saved already: ${known}.`,
    conflicts.length && `In conflict, and for you to choose: ${conflicts.length}.`,
    added.some(isOutranked) &&
      "An added entry with no ID serves only IDs that have none of their own.",
  ]
    .filter(Boolean)
    .join(" ");
}

/** Hands a damaged list over as a file, and starts an empty one. */
export function rescue(): string {
  startAfresh((text) => download("sites-damaged.json", text));
  return "The damaged text was exported as sites-damaged.json, and the list is empty. You can import now.";
}
