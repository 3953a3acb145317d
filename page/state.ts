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
import { markOf } from "./mark.ts";
import {
  changedIn,
  type Fields,
  hasOptions,
  NO_OPTIONS,
  OPTION_NAMES,
  type OptionValues,
  optionsOf,
  type Values,
  valuesOf,
} from "./values.ts";

/** What the user has typed or chosen. A slip in the service's name, once mended, has changed none of it. */
export type State = {
  service: string;
  id: string;
  /** Whether the ID has been typed in since the service changed. It is then not filled in, even if empty. */
  isEditingId: boolean;
  /** The entry that Use or an address chose, until an ID is typed or the user has moved on. */
  chosen?: Site;
  /** The mark of the ID that the address was made with, and the service for which no other is filled in. */
  expected?: { name: string; mark: string };
  /** The options that belong to no service yet, and so go to whichever is typed next. */
  loose: OptionValues;
  /** By service, the options that made its password, came with its address, or were typed over its saved ones. */
  own: ReadonlyMap<string, Partial<OptionValues>>;
};

/** What an address says. */
export type Address = {
  values: Values;
  /** Set if it means the default options by having none, and not the saved ones. */
  isDefaults?: boolean;
  /** The mark of the ID if that is a saved one, and else `TYPED`. */
  mark?: string;
};

/** What can happen to the form. Back, Forward, a reload and a bookmark each `open` an address. */
export type FormEvent =
  | { kind: "type"; field: keyof Fields; value: string | boolean }
  | { kind: "use"; site: Site }
  | ({ kind: "open" } & Address)
  | { kind: "derived" }
  | { kind: "saved" };

/** What the form shows. */
export type Shown = {
  fields: Fields;
  /** The fields whose value is a site's, and was not typed. */
  filled: (keyof Fields)[];
  entry?: Site;
  /** Whether the options are yet to be filled in, from the entry of an ID that is not given yet. */
  awaitsId: boolean;
  /** The mark of the ID that the address was made with. */
  expectedMark?: string;
};

/** The state of a page that has just been loaded. */
export const BLANK: State = {
  service: "",
  id: "",
  isEditingId: false,
  loose: NO_OPTIONS,
  own: new Map(),
};

/** A service's name. One that is refused is empty, and its error shows when the password is asked for. */
export const normalized = (service: string, legacy?: boolean): string =>
  tryHost(() => normalizeService(service, { legacy })) ?? "";

/** The saved entries of a service, as typed. */
export const entriesOf = (sites: Site[], service: string): Site[] =>
  tryHost(() => sitesFor(sites, service)) ?? [];

const ownValues = ({ own, service }: State): Partial<OptionValues> | undefined =>
  own.get(normalized(service));

/** Gives the service in the form these options as its own, or none. */
function withOwn(state: State, values: Partial<OptionValues> | undefined): State {
  const [own, name] = [new Map(state.own), normalized(state.service)];
  if (values && name) own.set(name, values);
  else own.delete(name);
  return { ...state, own };
}

/** What the form shows in a state, given the sites that are saved now. */
export function shownIn(state: State, sites: Site[]): Shown {
  const { service, chosen, isEditingId, expected } = state;
  const entries = entriesOf(sites, service);
  const used = chosen && entries.find((site) => samePlace(site, chosen));
  const entry = used ?? tryHost(() => entryFor(entries, { service, id: state.id || undefined }));
  const expectedMark = expected?.name === normalized(service) ? expected.mark : undefined;
  const siteId = used || !(state.id || isEditingId || expectedMark) ? entry?.id : undefined;
  const id = siteId ?? state.id;
  const own = ownValues(state);
  const base = entry ? valuesOf(entry.options) : own ? NO_OPTIONS : state.loose;
  const filled = entry ? OPTION_NAMES.filter((name) => !(own && name in own)) : [];
  return {
    fields: { service, id, ...base, ...own },
    filled: siteId ? ["id", ...filled] : filled,
    entry,
    awaitsId: !id && !own && !entry && entries.length > 0,
    expectedMark,
  };
}

/** The service to derive from. Under `legacy`, a saved name may need other text to give it. */
export const serviceIn = ({ entry, fields }: Shown): string =>
  entry?.options.legacy && optionsOf(fields).legacy ? serviceOf(entry) : fields.service;

/** The options that the service in the form has, or would take from those that are loose. */
const claimed = (state: State, sites: Site[]): Partial<OptionValues> =>
  ownValues(state) ?? (shownIn(state, sites).entry ? {} : changedIn(state.loose));

function withOption(state: State, change: Partial<OptionValues>, sites: Site[]): State {
  if (!ownValues(state) && !entriesOf(sites, state.service).length)
    return { ...state, loose: { ...state.loose, ...change } };
  return withOwn(state, { ...claimed(state, sites), ...change });
}

/** Once the user has moved on from a saved site, it has its saved options again. Others have none to return to. */
const unsavedOwn = ({ own }: State, sites: Site[]): State["own"] =>
  new Map([...own].filter(([name]) => !entriesOf(sites, name).length));

/** The state in which the user has moved on to this service, with no options of its own. */
const movedOn = (state: State, service: string, sites: Site[]): State =>
  withOwn({ ...BLANK, id: state.id, service, own: unsavedOwn(state, sites) }, undefined);

/** As with the command's flags, an address that has any options gives all of them. */
function opened(before: State, { values, isDefaults, mark }: Address, sites: Site[]): State {
  const { service, ...options } = values;
  const [name, entries] = [normalized(service), entriesOf(sites, service)];
  const state = movedOn(before, service, sites);
  if (!name) return { ...state, loose: options };
  const marked = entries.filter(({ id }) => id && markOf(id) === mark);
  const hasOwn = hasOptions(options) || (isDefaults && entries.length > 0);
  return {
    ...withOwn(state, hasOwn ? options : undefined),
    // Two IDs can have one mark, and then the user must choose.
    chosen: marked.length === 1 ? marked[0] : undefined,
    expected: mark ? { name, mark } : undefined,
  };
}

/** Options that have made a password belong to that service, and no others are left loose. */
function afterPassword(state: State, sites: Site[]): State {
  const { entry, expectedMark } = shownIn(state, sites);
  const own = claimed(state, sites);
  const rest = {
    ...state,
    chosen: entry && state.chosen && samePlace(entry, state.chosen) ? entry : undefined,
    expected: expectedMark ? state.expected : undefined,
    loose: normalized(state.service) ? NO_OPTIONS : state.loose,
    own: unsavedOwn(state, sites),
  };
  return withOwn(rest, Object.keys(own).length ? own : undefined);
}

/** Options that have become those of the entry in use belong to it from then on. */
function afterSave(state: State, sites: Site[]): State {
  const { entry, fields } = shownIn(state, sites);
  const isSaved = (values: OptionValues): boolean =>
    !!entry && !!tryHost(() => sameOptions(optionsOf(values), entry.options));
  const loose = isSaved(state.loose) ? NO_OPTIONS : state.loose;
  return { ...(isSaved(fields) ? withOwn(state, undefined) : state), loose };
}

function typed(state: State, field: keyof Fields, value: string | boolean, sites: Site[]): State {
  if (field === "id") return { ...state, id: `${value}`, isEditingId: true, chosen: undefined };
  if (field !== "service") return withOption(state, { [field]: value }, sites);
  const isSameName = normalized(`${value}`) === normalized(state.service);
  return { ...state, service: `${value}`, isEditingId: isSameName && state.isEditingId };
}

/** The state after an event. */
export function after(state: State, event: FormEvent, sites: Site[]): State {
  switch (event.kind) {
    case "open":
      return opened(state, event, sites);
    case "derived":
      return afterPassword(state, sites);
    case "saved":
      return afterSave(state, sites);
    case "use":
      return {
        ...movedOn(state, serviceOf(event.site), sites),
        loose: state.loose,
        chosen: event.site,
      };
    case "type":
      return typed(state, event.field, event.value, sites);
  }
}
