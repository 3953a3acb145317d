/** The list of saved sites: remembering, forgetting, export and import. */
import {
  type Conflict,
  merge,
  type Site,
  samePlace,
  siteFor,
  withSite,
} from "../src/saved-sites/sites.ts";
import { decodeSites, MAX_FILE, sorted, writeSites } from "../src/saved-sites/sites-file.ts";
import { describe, sentence } from "./advice.ts";
import { $, button, element, field, readOptions } from "./form.ts";
import { serviceInUse, showRecall, use } from "./recall.ts";
import { changeSites, hasStorage, loadSites } from "./storage.ts";

/** Those that wait for the user's choice. Until then, the saved entry stays. */
let conflicts: Conflict[] = [];

const nameOf = ({ service, id }: Site): string => (id ? `${service}, ${id}` : service);

/** Does something to the saved sites, and shows what it says of that, or else why it failed. */
async function act(action: () => string | Promise<string>): Promise<void> {
  let [status, error] = ["", ""];
  try {
    status = await action();
  } catch (reason) {
    error = sentence((reason as Error).message);
  }
  $("saved-status").textContent = status;
  $("saved-error").textContent = error;
  show();
}

function forget(site: Site): string {
  changeSites((sites) => sites.filter((other) => !samePlace(other, site)));
  return `Forgot ${nameOf(site)}. Its password needs ${describe(site.options)}.`;
}

function settle(conflict: Conflict, chosen: Site): string {
  const { saved, incoming } = conflict;
  if (chosen === incoming) changeSites((sites) => withSite(sites, incoming));
  conflicts = conflicts.filter((other) => other !== conflict);
  const other = chosen === saved ? incoming : saved;
  return `Kept ${describe(chosen.options)}. The other password needs ${describe(other.options)}.`;
}

function conflictItem(conflict: Conflict): HTMLElement {
  const { saved, incoming } = conflict;
  const choice = (label: string, site: Site): HTMLElement =>
    button(`${label}: ${describe(site.options)}`, () => act(() => settle(conflict, site)));
  const question = `${nameOf(saved)} is saved with other options, which give another password.`;
  return element(
    "li",
    element("p", question),
    choice("Keep the saved", saved),
    choice("Take the new", incoming),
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

function show(): void {
  let sites: Site[] = [];
  try {
    sites = sorted(loadSites());
  } catch (error) {
    $("saved-error").textContent = `In this browser, ${(error as Error).message}.`;
  }
  const services = new Set(sites.map(({ service }) => service));
  $("services").replaceChildren(...[...services].map((service) => new Option("", service)));
  $("sites").replaceChildren(...sites.map(siteItem));
  $("conflicts").replaceChildren(...conflicts.map(conflictItem));
  $("count").textContent = `(${sites.length})`;
  $<HTMLButtonElement>("export").disabled = !sites.length;
  showRecall();
}

/** Merges entries in, and returns how many were new. */
function add(incoming: Site[]): number {
  let added = 0;
  changeSites((sites) => {
    const merged = merge(sites, incoming);
    const isRenewed = ({ saved }: Conflict): boolean =>
      incoming.some((site) => samePlace(site, saved));
    conflicts = [...conflicts.filter((conflict) => !isRenewed(conflict)), ...merged.conflicts];
    added = merged.sites.length - sites.length;
    return merged.sites;
  });
  return added;
}

function remember(): string {
  const id = (field("keep-id").checked && field("id").value) || undefined;
  const site = siteFor(serviceInUse(), id, readOptions());
  add([site]);
  if (conflicts.some(({ incoming }) => incoming === site)) return "Choose which options to keep.";
  return `Remembered ${nameOf(site)} in this browser.`;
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
  const added = add(incoming);
  const open = conflicts.length ? ` In conflict, and for you to choose: ${conflicts.length}.` : "";
  return `Added ${added} of the file's ${incoming.length}.${open}`;
}

/** Shows the saved sites, unless the browser blocks storage. */
export function startSaved(): void {
  if (!hasStorage()) return;
  $("saved").hidden = false;
  $("remember").addEventListener("click", () => act(remember));
  $("export").addEventListener("click", () => act(exportFile));
  $("import").addEventListener("click", () => $("import-file").click());
  $("import-file").addEventListener("change", () => act(importFile));
  addEventListener("storage", show);
  show();
}
