/** Says how the form stands to what is saved for its service. */
import { tryHost } from "../src/host/globals.ts";
import { entryFor } from "../src/saved-sites/entries.ts";
import { type Site, sameOptions, savedTwin } from "../src/saved-sites/sites.ts";
import { describe } from "./advice.ts";
import { $, button, field, repeatWarnings, showWarnings } from "./elements.ts";
import { follow, savedSites, shown } from "./form.ts";
import { markOf, TYPED } from "./mark.ts";
import { moving } from "./presses.ts";
import { entriesOf } from "./state.ts";
import { hasStorage, storageFault } from "./storage.ts";
import { optionsOf } from "./values.ts";

/** Puts all of a saved site in the form, and takes the user there. Enter then gives its password. */
export const use = (site: Site): Promise<void> =>
  moving(() => {
    follow({ kind: "use", site });
    $("form").scrollIntoView({ block: "start" });
    $(["id", "master"].find((id) => !field(id).value) ?? "service").focus({ preventScroll: true });
  });

/** A field of one line drops a line break, which would change the password. */
const fitsForm = ({ service, id, options }: Site): boolean =>
  !/[\r\n]/.test(`${service}${id}${options.variant}`);

/** Says what is saved for the service in the form, and offers what is not in use. */
export function showRecall(): void {
  const [{ fields, expectedMark }, sites] = [shown(), savedSites()];
  const { service, id } = fields;
  const all = entriesOf(sites, service);
  const site = tryHost(() => entryFor(sites, { service, id: id || undefined }));
  const isInUse = !!site && !!tryHost(() => sameOptions(optionsOf(fields), site.options));
  const twin = tryHost(() => savedTwin(sites, service));
  const fault = hasStorage() && storageFault();
  const warnings = [
    fault &&
      service &&
      `The stored list of sites ${fault.isDamage ? "is damaged" : "cannot be read"}, so no saved options were filled in.`,
    id &&
      ![undefined, TYPED, markOf(id)].includes(expectedMark) &&
      "This address was made with another ID.",
    twin && `This service is not saved, but ${twin} is, and has another password.`,
    site && !isInUse && "These options give another password than the saved ones.",
    !site &&
      all.length &&
      `This service is saved with an ID${id ? ", but not with this one" : ". Choose one, or type another"}.`,
    !all.every(fitsForm) && "A saved entry holds a line break, which only the command can use.",
  ];
  showWarnings(
    "recall",
    warnings.filter((text): text is string => !!text),
  );
  repeatWarnings();
  $("recalled").textContent = isInUse ? `Saved, with ${describe(site.options)}.` : "";
  const offer = (each: Site): HTMLElement =>
    button(`Use ${each.id ?? "what is saved"}: ${describe(each.options)}`, () => use(each));
  const isInForm = (each: Site): boolean => each === site && isInUse && !(each.id && !id);
  $("offers").replaceChildren(
    ...all.filter((each) => fitsForm(each) && !isInForm(each)).map(offer),
  );
}
