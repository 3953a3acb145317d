/**
 * The form's state, as a pure function of its events.
 *
 * The state holds only what the user has typed or chosen. What a site fills in is never put there:
 * it is looked up each time that the form is shown. So nothing of one site can outlast it.
 */
import { tryHost } from "../src/host/globals.ts";
import { entryFor } from "../src/saved-sites/entries.ts";
import {
  type Site,
  sameOptions,
  samePlace,
  serviceOf,
  sitesFor,
} from "../src/saved-sites/sites.ts";
import { normalizeService } from "../src/site/service.ts";
import {
  type Fields,
  hasOptions,
  NO_OPTIONS,
  OPTION_NAMES,
  type OptionValues,
  optionsOf,
  type Values,
  valuesOf,
} from "./values.ts";

/** What the user has typed or chosen. */
export type State = {
  service: string;
  id: string;
  /** Whether the ID has been typed in since the service changed. It is then not filled in, even if empty. */
  isEditingId: boolean;
  /** The entry that Use was pressed on, until another service or an ID is typed. */
  chosen?: Site;
  /** The options that were typed for no saved or bookmarked site. */
  loose: OptionValues;
  /** The options that were typed for such a site, or that its bookmark holds. */
  own?: { name: string; values: Partial<OptionValues> };
};

/** What can happen to the form. */
export type FormEvent =
  | { kind: "type"; field: keyof Fields; value: string | boolean }
  | { kind: "use"; site: Site }
  | { kind: "open"; values: Values }
  | { kind: "saved" };

/** What the form shows. `filled` names the fields whose value is a site's, and was not typed. */
export type Shown = { fields: Fields; filled: (keyof Fields)[]; entry?: Site };

/** The state of a page that has just been loaded. */
export const BLANK: State = { service: "", id: "", isEditingId: false, loose: NO_OPTIONS };

/** A name that is refused has no entries. Its error shows when the password is asked for. */
const nameOf = (service: string): string => tryHost(() => normalizeService(service)) ?? "";

/** The saved entries of a service, as typed. */
export const entriesOf = (sites: Site[], service: string): Site[] =>
  tryHost(() => sitesFor(sites, service)) ?? [];

const ownValues = ({ own, service }: State): Partial<OptionValues> | undefined =>
  own?.name === nameOf(service) ? own.values : undefined;

/** What the form shows in a state, given the sites that are saved now. */
export function shownIn(state: State, sites: Site[]): Shown {
  const { service, chosen, isEditingId } = state;
  const entries = entriesOf(sites, service);
  const used = chosen && entries.find((site) => samePlace(site, chosen));
  const entry = used ?? tryHost(() => entryFor(entries, { service, id: state.id || undefined }));
  const siteId = used || !(state.id || isEditingId) ? entry?.id : undefined;
  const own = ownValues(state) ?? {};
  const options = { ...(entry ? valuesOf(entry.options) : state.loose), ...own };
  const filled = entry ? OPTION_NAMES.filter((name) => !(name in own)) : [];
  return {
    fields: { service, id: siteId ?? state.id, ...options },
    filled: siteId ? ["id", ...filled] : filled,
    entry,
  };
}

function withService(state: State, service: string, sites: Site[]): State {
  if (nameOf(service) === nameOf(state.service)) return { ...state, service };
  // A bookmark's options are known nowhere else, so they come back when a slip in the name is mended.
  const isSaved = ownValues(state) && entriesOf(sites, state.service).length;
  return {
    ...state,
    service,
    isEditingId: false,
    chosen: undefined,
    own: isSaved ? undefined : state.own,
  };
}

function withOption(state: State, change: Partial<OptionValues>, sites: Site[]): State {
  const own = ownValues(state);
  if (!own && !entriesOf(sites, state.service).length)
    return { ...state, loose: { ...state.loose, ...change } };
  return { ...state, own: { name: nameOf(state.service), values: { ...own, ...change } } };
}

/** As with the command's flags, a bookmark that has any options gives all of them. */
function opened({ id }: State, { service, ...values }: Values): State {
  const [state, name] = [{ ...BLANK, id, service }, nameOf(service)];
  if (!hasOptions(values)) return state;
  return name ? { ...state, own: { name, values } } : { ...state, loose: values };
}

/** Options that have become those of the entry in use belong to it from then on. */
function afterSave(state: State, sites: Site[]): State {
  const { entry } = shownIn(state, sites);
  const isSaved = (values: OptionValues): boolean =>
    !!entry && !!tryHost(() => sameOptions(optionsOf(values), entry.options));
  const own = ownValues(state) && isSaved(shownIn(state, sites).fields) ? undefined : state.own;
  return { ...state, own, loose: isSaved(state.loose) ? NO_OPTIONS : state.loose };
}

/** The state after an event. */
export function after(state: State, event: FormEvent, sites: Site[]): State {
  switch (event.kind) {
    case "open":
      return opened(state, event.values);
    case "saved":
      return afterSave(state, sites);
    case "use":
      return {
        ...BLANK,
        id: state.id,
        loose: state.loose,
        service: serviceOf(event.site),
        chosen: event.site,
      };
    case "type": {
      const { field, value } = event;
      if (field === "service") return withService(state, `${value}`, sites);
      if (field === "id") return { ...state, id: `${value}`, isEditingId: true, chosen: undefined };
      return withOption(state, { [field]: value }, sites);
    }
  }
}
