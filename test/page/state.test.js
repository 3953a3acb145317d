// A password depends only on what the user typed, and on the site that is now chosen.
import fc from "fast-check";
import { expect, test } from "vitest";
import { after, BLANK, shownIn } from "../../page/state.ts";
import { NO_OPTIONS } from "../../page/values.ts";
import { runs, timeout } from "../support/fuzz.js";

const SITES = [
  { service: "bank.example", options: { variant: "bank's" } },
  { service: "work.example", id: "me@corp.example", options: { length: 12, symbols: false } },
  { service: "work.example.au", options: {} },
  { service: "both.example", options: { length: 8 } },
  { service: "both.example", id: "ann", options: { variant: "ann's" } },
  { service: "two.example", id: "ann", options: { rules: "minlength: 9" } },
  { service: "two.example", id: "bob", options: { length: 10 } },
];
const [bank, work] = SITES;
const SERVICES = [...new Set(SITES.map(({ service }) => service)), "new.example", ""];

const type = (field, value) => ({ kind: "type", field, value });
const use = (site) => ({ kind: "use", site });
const DERIVED = { kind: "derived" };
const open = (service, options) => ({
  kind: "open",
  values: { service, ...NO_OPTIONS, ...options },
});

const shownAfter = (events, sites = SITES) =>
  shownIn(
    events.reduce((state, event) => after(state, event, sites), BLANK),
    sites,
  );

const service = fc.constantFrom(...SERVICES);
/** Typed values differ from every site's, so that the source of each is plain. */
const option = fc.constantFrom(
  ["length", "33"],
  ["length", ""],
  ["variant", "typed"],
  ["variant", ""],
  ["numbers", false],
);
const choice = fc.oneof(
  service.map((name) => type("service", name)),
  fc.constantFrom(...SITES).map(use),
  service.map((name) => open(name)),
);
const event = fc.oneof(
  choice,
  fc.constant(DERIVED),
  fc.constantFrom("", "ann", "user@email.com").map((id) => type("id", id)),
  option.map((pair) => type(...pair)),
  fc.tuple(service, option).map(([name, [field, value]]) => open(name, { [field]: value })),
);
const history = fc.array(event, { maxLength: 12, size: "max" });

test("every field holds its default, what was typed, or a value of the site now chosen", {
  timeout,
}, () => {
  fc.assert(
    fc.property(history, (events) => {
      const { fields, filled, entry } = shownAfter(events);
      if (entry) expect(entry.service).toBe(fields.service);
      const typedId = events.findLast(({ field }) => field === "id")?.value ?? "";
      expect(fields.id).toBe(filled.includes("id") ? entry.id : typedId);
      for (const [name, usual] of Object.entries(NO_OPTIONS)) {
        const typed = events.map(({ field, value, values }) =>
          field === name ? value : values?.[name],
        );
        const own = name === "length" ? entry?.options.length?.toString() : entry?.options[name];
        expect(filled.includes(name) ? [own ?? usual] : [usual, ...typed]).toContain(fields[name]);
      }
    }),
    runs(3000, 100),
  );
});

test("the sites that were chosen on the way to one leave no trace", { timeout }, () => {
  fc.assert(
    fc.property(
      history,
      fc.array(choice, { maxLength: 4 }),
      fc.constantFrom(...SITES),
      (events, detour, site) => {
        for (const last of [
          [use(site)],
          [open(site.service)],
          [type("service", "x"), DERIVED, type("service", site.service)],
        ]) {
          const { fields, entry } = shownAfter([...events, ...detour, ...last]);
          const direct = shownAfter([...events.filter(({ field }) => field === "id"), ...last]);
          // With no entry for this ID, options that were typed for no site are in force.
          expect(entry ? fields : fields.id).toEqual(entry ? direct.fields : direct.fields.id);
        }
      },
    ),
    runs(2000, 100),
  );
});

test("what was typed last is what its field holds, and typing an ID undoes no typed option", () => {
  fc.assert(
    fc.property(history, option, fc.constantFrom("", "ann", "bob"), (events, [name, value], id) => {
      expect(shownAfter([...events, type(name, value), type("id", id)]).fields).toMatchObject({
        [name]: value,
        id,
      });
    }),
    runs(2000, 100),
  );
});

test("a slip in the service's name, once mended, has changed nothing", () => {
  fc.assert(
    fc.property(history, (events) => {
      const { fields } = shownAfter(events);
      // An ID that is being deleted is filled in again.
      fc.pre(fields.id);
      const slip = [`${fields.service}x`, fields.service].map((name) => type("service", name));
      expect(shownAfter([...events, ...slip]).fields).toEqual(fields);
    }),
    runs(2000, 100),
  );
});

test("options that have made a password go to no other service, and stay with their own", () => {
  fc.assert(
    fc.property(history, fc.array(choice, { maxLength: 3 }), (events, detour) => {
      const { fields } = shownAfter(events);
      fc.pre(fields.service);
      const made = [...events, DERIVED];
      expect(shownAfter(made).fields).toEqual(fields);
      const next = shownAfter([...made, ...detour, type("service", "other.example")]);
      expect(next.fields).toMatchObject(NO_OPTIONS);
      if (fields.service !== "new.example") return;
      const away = [type("service", "other.example"), type("length", "7"), DERIVED, use(bank)];
      const back = shownAfter([...made, ...away, type("service", "new.example")]);
      expect({ ...back.fields, id: fields.id }).toEqual(fields);
    }),
    runs(3000, 100),
  );
});

test.each([
  [
    "options that are set first go to the service that is typed next",
    [type("service", "a.example"), DERIVED, type("length", "12"), type("service", "b.example")],
    { length: "12" },
  ],
  [
    "options that a saved site has hidden are gone once it has made a password",
    [type("length", "12"), use(bank), DERIVED, type("service", "b.example")],
    { length: "" },
  ],
  [
    "an option that is typed for an ID with no entry keeps the others",
    [type("length", "12"), type("service", "two.example"), type("variant", "2")],
    { length: "12", variant: "2" },
  ],
  [
    "an address with no options gets the saved ones",
    [type("service", "bank.example"), type("variant", ""), DERIVED, open("bank.example")],
    { variant: "bank's" },
  ],
  [
    "an address with no service gives its options to the one that is typed next",
    [open("", { length: "12" }), type("service", "b.example")],
    { length: "12" },
  ],
  [
    "a save of something else leaves the options that were typed over saved ones",
    [use(bank), type("variant", "3"), { kind: "saved" }],
    { variant: "3" },
  ],
  [
    "the typed ID comes back",
    [type("id", "typed"), use(work), use(bank)],
    { id: "typed", variant: "bank's", length: "" },
  ],
  ["a bookmark's ID goes with it", [open("work.example"), open("bank.example")], { id: "" }],
  [
    "a cleared variant stays so",
    [open("bank.example", { variant: "bank's" }), type("variant", ""), type("id", "me")],
    { variant: "" },
  ],
  [
    "a bookmark with options still gets its ID",
    [open("work.example", { length: "12" })],
    { id: "me@corp.example", length: "12" },
  ],
  [
    "a bookmark's options outlast a slip",
    [
      open("new.example", { length: "9" }),
      type("service", "new.exampl"),
      type("service", "new.example"),
    ],
    { length: "9" },
  ],
])("%s", (_, events, expected) => {
  expect(shownAfter(events).fields).toMatchObject(expected);
});
