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
  normalized,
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

/**
 * The service that the address named, and its options, which belong to it alone. While they are in
 * the form, `before` is what takes their place when another service is typed.
 */
let bookmark: { name: string; values: OptionValues; before?: OptionValues } | undefined;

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

/** Fills in a site's options and, if `fillsId` and the field is empty, its ID. */
function apply(site: Site, fillsId = true): void {
  const before = readValues();
  const filledId = fillsId && !!site.id && !field("id").value;
  fill({ ...NO_OPTIONS, ...site.options, length: `${site.options.length ?? ""}` });
  if (filledId) field("id").value = site.id as string;
  if (Object.keys(site.options).length) $<HTMLDetailsElement>("options").open = true;
  recalled = { site, before, filledId };
}

const nameInForm = ({ legacy }: OptionValues): string => normalized(field("service").value, legacy);

function leaveBookmark(): void {
  if (!bookmark?.before) return;
  const { name, before } = bookmark;
  bookmark = { name, values: readValues() };
  undo();
  fill(before);
}

/** Takes a bookmark's options away with its service, and is true while they are in the form. */
function keepsBookmark(): boolean {
  if (!bookmark || nameInForm(bookmark.values) !== bookmark.name) {
    leaveBookmark();
  } else if (!bookmark.before && !entries().length) {
    // Nothing else knows them, so they come back when a slip in the name is mended.
    undo();
    bookmark.before = readValues();
    fill(bookmark.values);
  }
  return !!bookmark?.before;
}

/** Follows a change to the field with this ID. */
export function follow(id: string): void {
  if (id === "id" && recalled) recalled.filledId = false;
  if (id !== "id" && (id !== "service" || keepsBookmark())) return;
  const site = entryOf(typedId());
  // Options that came from a bookmark, or were typed, are not replaced by typing an ID.
  const isSame = site && recalled ? samePlace(site, recalled.site) : !site && !recalled;
  if (isSame || (id === "id" && !recalled && hasOptions())) return;
  undo();
  // The field that is being edited is left alone, even while it is empty.
  if (site) apply(site, id !== "id");
}

/** Follows the opening of a bookmark. As with the command's flags, any options that it has win. */
export function followBookmark(): void {
  const values = readValues();
  const name = nameInForm(values);
  recalled = undefined;
  bookmark = name && hasOptions() ? { name, values, before: NO_OPTIONS } : undefined;
  if (!hasOptions()) follow("service");
}

/** Follows the saving of a site. If that is what the form holds, its options now belong to it. */
export function followSave(): void {
  const site = entryOf(typedId());
  if (!site || !orNone(() => sameOptions(readOptions(), site.options))) return;
  bookmark = undefined;
  recalled = { site, before: NO_OPTIONS, filledId: !!recalled?.filledId };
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
