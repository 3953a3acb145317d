/** Shows the saved sites, the choices that wait, and what came of each action. */
import type { Conflict } from "../src/saved-sites/entries.ts";
import type { Site } from "../src/saved-sites/sites.ts";
import { inOrder } from "../src/saved-sites/sites-file.ts";
import {
  asOfNow,
  dismiss,
  exportFile,
  forget,
  importFile,
  keepAfterAll,
  keepSaved,
  pending,
  remember,
  rescue,
  takeNew,
  undo,
} from "./actions.ts";
import { describe, describeAll, nameOf, sentence } from "./advice.ts";
import { $, bringIntoView, button, element } from "./elements.ts";
import { followSites, onChange, savedSites } from "./form.ts";
import { type Former, isLost, keepsRow, sameFormer } from "./formers.ts";
import { moving } from "./presses.ts";
import { showRecall, use } from "./recall.ts";
import { hasStorage, loadFormers, storageFault } from "./storage.ts";

/** A message is about one moment, so it goes at the next change. Only a fault of the storage stays. */
function clearMessages(): void {
  for (const id of ["saved-status", "import-error"]) $(id).textContent = "";
  const fault = storageFault();
  const message =
    fault?.message ??
    (!loadFormers() && "the earlier options that this browser has stored cannot be read");
  $("saved-error").textContent = message ? sentence(message) : "";
  $("undismiss").hidden = true;
  $("rescue").hidden = !fault?.isDamage;
}

type Action = () => string | Promise<string>;

/** Every button's way to do something to the saved sites. */
const act = (action: Action, errorId = "saved-error"): Promise<void> =>
  moving(() => perform(action, errorId));

/** Does it, and shows what it says of that, or else why it failed. */
async function perform(action: Action, errorId: string): Promise<void> {
  const [conflicts, formers] = [pending.conflicts, loadFormers() ?? []];
  pending.dismissed = undefined;
  clearMessages();
  $("saved").ariaBusy = "true";
  let [id, message] = ["saved-status", ""];
  try {
    message = await action();
  } catch (reason) {
    [id, message] = [errorId, sentence((reason as Error).message)];
  }
  const asks = pending.conflicts.findIndex((conflict) => !conflicts.includes(conflict));
  const hasReplaced = loadFormers()?.some(
    (former) => former.instead && !formers.some((old) => sameFormer(old, former)),
  );
  // The user sees what they themselves change, and so need not be asked again for that.
  pending.conflicts = pending.conflicts.map((conflict) => asOfNow(conflict, savedSites()));
  $("saved").ariaBusy = null;
  show();
  $(id).textContent = message;
  offerUndismiss();
  if (asks >= 0) attend($("conflicts").children[asks] as HTMLElement);
  else if (hasReplaced) bringIntoView($("replaced").lastElementChild ?? $(id));
  else if (id === "import-error") bringIntoView($(id));
  // The messages stick to the foot of the window, but cannot rise above their section.
  else if ($("messages").getBoundingClientRect().bottom > innerHeight + 1)
    bringIntoView($("messages"));
}

/** Dismiss deletes the last record of some options, so it has a way back for as long as its message shows. */
function offerUndismiss(): void {
  const { dismissed } = pending;
  if (!dismissed) return;
  Object.assign($("undismiss"), {
    hidden: false,
    onclick: () => act(() => keepAfterAll(dismissed)),
  });
}

/** Takes the user to an item, and the keyboard to just before its buttons. */
function attend(item: HTMLElement): void {
  item.tabIndex = -1;
  item.focus({ preventScroll: true });
  bringIntoView(item);
}

function conflictItem(conflict: Conflict, sites: Site[]): HTMLElement {
  const { site, displaced } = asOfNow(conflict, sites);
  const [question, keep] = displaced.length
    ? [
        "is saved with other options, which give another password.",
        `Keep the saved: ${describeAll(displaced, [site])}`,
      ]
    : ["no longer has other options saved.", "Leave it as it is"];
  return element(
    "li",
    element("p", `${nameOf(site)} ${question}`),
    button(keep, () => act(() => keepSaved(conflict))),
    button(`Take the new: ${describeAll([site], displaced)}`, () => act(() => takeNew(conflict))),
  );
}

/** A button that names its site to a screen reader. */
const buttonFor = (site: Site, label: string, onclick: () => void): HTMLElement =>
  Object.assign(button(label, onclick), { ariaLabel: `${label} ${nameOf(site)}` });

/** Undo takes the place of Forget, so that pressing on and on there loses nothing. */
const buttonsOf = (former: Former): HTMLElement[] => [
  buttonFor(former.site, "Dismiss", () => act(() => dismiss(former))),
  buttonFor(former.site, "Undo", () => act(() => undo(former))),
];

function replacedItem(former: Former): HTMLElement {
  const { site, instead } = former;
  const needs = describeAll([site], instead ? [instead] : []);
  return element(
    "li",
    element("p", `The earlier password of ${nameOf(site)} needs ${needs}.`),
    ...buttonsOf(former),
  );
}

/** A row of the list. A forgotten one keeps its place and its size. */
function siteItem(site: Site, former?: Former): HTMLElement {
  const about = element(
    "p",
    element(former ? "s" : "strong", nameOf(site)),
    element("span", describe(site.options)),
  );
  const buttons = former
    ? buttonsOf(former)
    : [
        buttonFor(site, "Use", () => use(site)),
        buttonFor(site, "Forget", () => act(() => forget(site))),
      ];
  return element("li", about, ...buttons);
}

/** Refills a list. Focus that was in it stays at its place, or goes to `fallback` if it is shorter now. */
function refill(list: HTMLElement, items: HTMLElement[], fallback: HTMLElement): void {
  const place = [...list.querySelectorAll("button")].indexOf(
    document.activeElement as HTMLButtonElement,
  );
  const row = [...list.children].findIndex((item) => item.contains(document.activeElement));
  const isShorter = items.length < list.children.length;
  list.replaceChildren(...items);
  if (place < 0) return;
  // A second Enter must not make the next choice too.
  if (isShorter && items.length) attend(items[Math.min(row, items.length - 1)]);
  else (list.querySelectorAll("button")[place] ?? fallback).focus({ preventScroll: true });
}

function show(): void {
  const list = $("sites");
  const { top } = list.getBoundingClientRect();
  const hadFocus = list.contains(document.activeElement);
  const sites = savedSites();
  const lost = (loadFormers() ?? []).filter((former) => isLost(former, sites));
  const forgotten = lost.filter((former) => keepsRow(former, sites));
  const rows = [
    ...sites.map((site) => ({ site, former: undefined })),
    ...forgotten.map((former) => ({ site: former.site, former })),
  ];
  const items = rows
    .sort((a, b) => inOrder(a.site, b.site))
    .map(({ site, former }) => siteItem(site, former));
  const services = new Set(sites.map(({ service }) => service).sort());

  followSites();
  showRecall();
  clearMessages();
  $("services").replaceChildren(...[...services].map((service) => new Option("", service)));
  refill(list, items, $("count").parentElement as HTMLElement);
  refill(
    $("conflicts"),
    pending.conflicts.map((conflict) => conflictItem(conflict, sites)),
    $("remember"),
  );
  refill(
    $("replaced"),
    lost.filter((former) => !forgotten.includes(former)).map(replacedItem),
    $("remember"),
  );
  $("count").textContent = `(${sites.length})`;
  $<HTMLButtonElement>("export").disabled = !sites.length;
  // The form above may have changed its height, and the row must stay under the finger.
  if (hadFocus) scrollBy(0, list.getBoundingClientRect().top - top);
}

/** Shows the saved sites, unless the browser blocks storage. */
export function startSaved(): void {
  if (!hasStorage()) return;
  $("saved").hidden = false;
  $("remember").addEventListener("click", () => act(remember));
  $("keep-id").addEventListener("change", clearMessages);
  $("export").addEventListener("click", () => act(exportFile));
  $("import").addEventListener("click", () => $("import-file").click());
  $("import-file").addEventListener("change", () => act(importFile, "import-error"));
  $("rescue").addEventListener("click", () => act(rescue));
  // As the list closes, the page may get shorter and scroll.
  $("list").firstElementChild?.addEventListener("click", () => moving(() => {}));
  addEventListener("storage", () => moving(show));
  onChange(clearMessages);
  show();
}
