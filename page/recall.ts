/** Fills in a saved site's options as its name is typed, and says how the form stands to them. */
import { entryFor } from "../src/saved-sites/entries.ts";
import {
  type Site,
  sameOptions,
  samePlace,
  savedTwin,
  serviceOf,
  sitesFor,
} from "../src/saved-sites/sites.ts";
import { describe } from "./advice.ts";
import {
  $,
  button,
  field,
  fill,
  hasOptions,
  NO_OPTIONS,
  type OptionValues,
  readOptions,
  readValues,
  showWarnings,
} from "./form.ts";
import { loadSites } from "./storage.ts";

/**
 * The entry whose options are in the form, and what they took the place of. On the way to
 * `example.com.au` one types `example.com`, so that must be undone.
 */
let recalled: { site: Site; before: OptionValues; filledId: boolean } | undefined;

/** A saved site of the service that the address named, while the address's options are in the form. */
let bookmarked: Site | undefined;

/** With storage blocked or damaged, or a name that is refused, nothing is saved. */
function orNone<T>(find: () => T): T | undefined {
  try {
    return find();
  } catch {
    return undefined;
  }
}

const entries = (): Site[] => orNone(() => sitesFor(loadSites(), field("service").value)) ?? [];

const entryOf = (id: string | undefined): Site | undefined =>
  orNone(() => entryFor(loadSites(), { service: field("service").value, id }));

/** The ID that the user has typed, as opposed to one that was filled in. */
const typedId = (): string | undefined => (!recalled?.filledId && field("id").value) || undefined;

function undo(): void {
  if (!recalled) return;
  fill(recalled.before);
  if (recalled.filledId) field("id").value = "";
  recalled = undefined;
}

function apply(site: Site): void {
  const before = readValues();
  const filledId = !!site.id && !field("id").value;
  fill({ ...NO_OPTIONS, ...site.options, length: `${site.options.length ?? ""}` });
  if (filledId) field("id").value = site.id as string;
  if (Object.keys(site.options).length) $<HTMLDetailsElement>("options").open = true;
  recalled = { site, before, filledId };
}

/** After a reload, a recalled site's options come from the address. They are still that site's alone. */
function leaveBookmark(): void {
  if (!bookmarked) return;
  undo();
  fill(NO_OPTIONS);
  bookmarked = undefined;
}

/** Follows a change to the field with this ID. */
export function follow(id: string): void {
  if (id === "id" && recalled) recalled.filledId = false;
  if (id !== "id" && id !== "service") return;
  if (bookmarked && id === "service") {
    const opened = bookmarked;
    if (entries().some((site) => samePlace(site, opened))) return;
    leaveBookmark();
  }
  const site = entryOf(typedId());
  // Options that came from a bookmark, or were typed, are not replaced by typing an ID.
  const isSame = site && recalled ? samePlace(site, recalled.site) : !site && !recalled;
  if (isSame || (id === "id" && !recalled && hasOptions())) return;
  undo();
  if (site) apply(site);
}

/** Follows the opening of a bookmark. As with the command's flags, any options that it has win. */
export function followBookmark(): void {
  recalled = undefined;
  bookmarked = hasOptions() ? entries()[0] : undefined;
  if (!hasOptions()) follow("service");
}

/** Puts all of a saved site in the form. */
export function use(site: Site): void {
  leaveBookmark();
  undo();
  field("service").value = serviceOf(site);
  if (site.id) field("id").value = site.id;
  apply(site);
  field("service").form?.dispatchEvent(new Event("input"));
}

/** The service to derive from. Under `legacy`, a saved name may need other text to give it. */
export const serviceInUse = (): string =>
  recalled?.site.options.legacy && readOptions().legacy
    ? serviceOf(recalled.site)
    : field("service").value;

/** A field of one line drops a line break, which would change the password. */
const fitsForm = ({ service, id, options }: Site): boolean =>
  !/[\r\n]/.test(`${service}${id}${options.variant}`);

/** Says what is saved for the service in the form, and offers what is not in use. */
export function showRecall(): void {
  const all = entries();
  const site = entryOf(field("id").value || undefined);
  const isInUse = !!site && !!orNone(() => sameOptions(readOptions(), site.options));
  const twin = orNone(() => savedTwin(loadSites(), field("service").value));
  const warnings = [
    twin && `This service is not saved, but ${twin} is, and has another password.`,
    site && !isInUse && "These options give another password than the saved ones.",
    !site && all.length && "This service is saved with an ID. Choose one, or type another.",
    !all.every(fitsForm) && "A saved entry holds a line break, which only the command can use.",
  ];
  showWarnings(
    "recall",
    warnings.filter((text) => typeof text === "string"),
  );
  $("recalled").textContent = isInUse ? `Saved, with ${describe(site.options)}.` : "";
  const offer = (each: Site): HTMLElement =>
    button(`Use ${each.id ?? "what is saved"}: ${describe(each.options)}`, () => use(each));
  const offered = all.filter((each) => fitsForm(each) && !(each === site && isInUse));
  $("offers").replaceChildren(...offered.map(offer));
}
