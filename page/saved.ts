/** The list of saved sites: remembering, forgetting, export and import. */
import { type Conflict, merge, planForget, planSave } from "../src/saved-sites/entries.ts";
import { type Site, samePlace, siteFor } from "../src/saved-sites/sites.ts";
import { decodeSites, MAX_FILE, sorted, writeSites } from "../src/saved-sites/sites-file.ts";
import { describe, sentence } from "./advice.ts";
import { $, button, element, field, readOptions } from "./form.ts";
import { followSave, serviceInUse, showRecall, use } from "./recall.ts";
import { changeSites, hasStorage, loadSites } from "./storage.ts";

/** Those that wait for the user's choice. Until then, the saved entry stays. */
let conflicts: Conflict[] = [];

const nameOf = ({ service, id }: Site): string => (id ? `${service}, ${id}` : service);

const describeAll = (sites: Site[]): string =>
  sites.map(({ options }) => describe(options)).join("; or ");

/** Does something to the saved sites, and shows what it says of that, or else why it failed. */
async function act(action: () => string | Promise<string>, errorId = "saved-error"): Promise<void> {
  for (const id of ["saved-status", "saved-error", "import-error"]) $(id).textContent = "";
  $("saved").ariaBusy = "true";
  try {
    $("saved-status").textContent = await action();
  } catch (reason) {
    $(errorId).textContent = sentence((reason as Error).message);
  }
  $("saved").ariaBusy = null;
  show();
}

async function forget(shown: Site): Promise<string> {
  const { site } = await changeSites((sites) => planForget(sites, shown));
  return `Forgot ${nameOf(site)}. Its password needs ${describe(site.options)}.`;
}

/** Puts new conflicts in the place of any that wait on these entries. */
function renewConflicts(sites: Site[], fresh: Conflict[]): void {
  const isRenewed = (old: Conflict): boolean => sites.some((site) => samePlace(site, old.site));
  conflicts = [...conflicts.filter((old) => !isRenewed(old)), ...fresh];
}

/** Saves an entry, unless that would displace others than the user has agreed to. It is then false. */
async function save({ request, site: draft, displaced: agreed }: Conflict): Promise<Site | false> {
  const isAgreed = (old: Site): boolean =>
    agreed.some((each) => JSON.stringify(each) === JSON.stringify(old));
  const { site, displaced } = await changeSites((sites) => {
    const change = planSave(sites, request, draft);
    return change.displaced.every(isAgreed) ? change : { ...change, sites };
  });
  const isSaved = displaced.every(isAgreed);
  renewConflicts([draft, site], isSaved ? [] : [{ request, site, displaced }]);
  if (isSaved) followSave();
  return isSaved && site;
}

const kept = (chosen: Site[], others: Site[]): string =>
  `Kept ${describeAll(chosen)}. The other password needs ${describeAll(others)}.`;

function keepSaved({ site, displaced }: Conflict): string {
  renewConflicts([site], []);
  return kept(displaced, [site]);
}

const takeNew = async (conflict: Conflict): Promise<string> =>
  (await save(conflict))
    ? kept([conflict.site], conflict.displaced)
    : "What is saved has changed meanwhile. Choose again.";

function conflictItem(conflict: Conflict): HTMLElement {
  const { site, displaced } = conflict;
  const question = `${nameOf(site)} is saved with other options, which give another password.`;
  return element(
    "li",
    element("p", question),
    button(`Keep the saved: ${describeAll(displaced)}`, () => act(() => keepSaved(conflict))),
    button(`Take the new: ${describe(site.options)}`, () => act(() => takeNew(conflict))),
  );
}

function siteItem(site: Site): HTMLElement {
  const about = element(
    "p",
    element("strong", nameOf(site)),
    element("span", describe(site.options)),
  );
  const buttons = [button("Use", () => use(site)), button("Forget", () => act(() => forget(site)))];
  for (const each of buttons) each.ariaLabel = `${each.textContent} ${nameOf(site)}`;
  return element("li", about, ...buttons);
}

/** Refills a list. Focus that was in it goes to the same button of the nearest item, or to `fallback`. */
function refill(list: HTMLElement, items: HTMLElement[], fallback: HTMLElement): void {
  const buttons = [...list.querySelectorAll("button")];
  const place = buttons.indexOf(document.activeElement as HTMLButtonElement);
  list.replaceChildren(...items);
  if (place < 0) return;
  const fresh = list.querySelectorAll("button");
  // Each item has two.
  (fresh[place] ?? fresh[place - 2] ?? fallback).focus();
}

function show(): void {
  let sites: Site[] = [];
  try {
    sites = sorted(loadSites());
  } catch (error) {
    $("saved-error").textContent = `In this browser, ${(error as Error).message}.`;
  }
  const services = new Set(sites.map(({ service }) => service));
  $("services").replaceChildren(...[...services].map((service) => new Option("", service)));
  refill($("sites"), sites.map(siteItem), $("count").parentElement as HTMLElement);
  refill($("conflicts"), conflicts.map(conflictItem), $("remember"));
  $("count").textContent = `(${sites.length})`;
  $<HTMLButtonElement>("export").disabled = !sites.length;
  showRecall();
}

async function remember(): Promise<string> {
  const request = { service: serviceInUse(), id: field("id").value || undefined };
  const site = siteFor(
    request.service,
    field("keep-id").checked ? request.id : undefined,
    readOptions(),
  );
  const saved = await save({ request, site, displaced: [] });
  return saved ? `Remembered ${nameOf(saved)} in this browser.` : "Choose which options to keep.";
}

function exportFile(): string {
  const href = URL.createObjectURL(
    new Blob([writeSites(loadSites())], { type: "application/json" }),
  );
  Object.assign(document.createElement("a"), { href, download: "sites.json" }).click();
  // Some browsers read it only once the user has chosen where it goes.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  return "Exported as sites.json, which the command reads too.";
}

async function importFile(): Promise<string> {
  const [file] = field("import-file").files ?? [];
  if (!file) return "";
  const bytes = new Uint8Array(await file.slice(0, MAX_FILE + 1).arrayBuffer());
  // Otherwise, choosing the same file again would be no change.
  field("import-file").value = "";
  const incoming = decodeSites(bytes);
  const merged = await changeSites((before) => ({ ...merge(before, incoming), before }));
  renewConflicts(incoming, merged.conflicts);
  const added = merged.sites.slice(merged.before.length);
  const isOutranked = ({ service, id }: Site): boolean =>
    !id && merged.before.some((site) => site.service === service);
  return [
    `Added ${added.length} of the file's ${incoming.length}.`,
    conflicts.length && `In conflict, and for you to choose: ${conflicts.length}.`,
    added.some(isOutranked) &&
      "An added entry with no ID serves only IDs that have none of their own.",
  ]
    .filter(Boolean)
    .join(" ");
}

/** Shows the saved sites, unless the browser blocks storage. */
export function startSaved(): void {
  if (!hasStorage()) return;
  $("saved").hidden = false;
  $("remember").addEventListener("click", () => act(remember));
  $("export").addEventListener("click", () => act(exportFile));
  $("import").addEventListener("click", () => $("import-file").click());
  $("import-file").addEventListener("change", () => act(importFile, "import-error"));
  addEventListener("storage", show);
  show();
}
