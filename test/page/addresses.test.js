// The form in a browser's tab, over random histories of typing, saving, Back, Forward, reloads and bookmarks.
import { createHash } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { addressOf, held, readAddress } from "../../page/address.ts";
import { markOf } from "../../page/mark.ts";
import { after, BLANK, entriesOf, normalized, serviceIn, shownIn } from "../../page/state.ts";
import { optionsOf } from "../../page/values.ts";
import { planForget, planSave } from "../../src/saved-sites/entries.ts";
import { siteFor, toSaved } from "../../src/saved-sites/sites.ts";
import { runs, timeout } from "../support/fuzz.js";

const SITES = [
  { service: "bank.example", id: "work", options: { variant: "2" } },
  { service: "both.example", options: { length: 8 } },
  { service: "both.example", id: "ann", options: {} },
  { service: "httpbin.org", id: "work", options: { legacy: true } },
];

/** What another tab may save. */
const ELSEWHERE = [
  { service: "bank.example", id: "work", options: { length: 10 } },
  { service: "new.example", options: { variant: "other" } },
  { service: "new.example", id: "me", options: {} },
];

/** A tab, with its history. It writes its address after each event, as the page does. */
class Tab {
  state = BLANK;
  sites = SITES;
  history = [""];
  at = 0;

  get shown() {
    return shownIn(this.state, this.sites);
  }

  /** All that the password depends on. */
  get password() {
    const { fields } = this.shown;
    const options = toSaved(optionsOf(fields));
    const service = normalized(serviceIn(this.shown), options.legacy);
    return fields.id && service ? { id: fields.id, service, options } : undefined;
  }

  follow(event) {
    this.state = after(this.state, event, this.sites);
    this.history[this.at] = addressOf(this.shown);
  }

  go(steps) {
    this.at = Math.max(0, Math.min(this.at + steps, this.history.length - 1));
    const { damaged, ...address } = readAddress(`#${this.history[this.at]}`);
    expect(damaged).toBe(false);
    this.follow({ kind: "open", ...address });
  }

  visit(address) {
    this.history.splice(this.at + 1, Infinity, address);
    this.go(1);
  }

  reload() {
    this.state = BLANK;
    this.go(0);
  }

  type(field, value) {
    this.follow({ kind: "type", field, value });
  }

  save(withId) {
    const { id, ...fields } = this.shown.fields;
    const request = { service: serviceIn(this.shown), id };
    const site = siteFor(request.service, withId ? id : undefined, optionsOf(fields));
    this.sites = planSave(this.sites, request, site).sites;
    this.follow({ kind: "saved" });
  }

  /** Forget, an import or another tab changes the sites. The form keeps its password, or else has lost a saved ID. */
  becomeSaved(sites) {
    const { shown, password } = this;
    this.sites = sites;
    this.state = held(this.state, shown, sites);
    this.history[this.at] = addressOf(this.shown);
    if (!password) return;
    if (this.shown.fields.id === password.id) expect(this.password).toEqual(password);
    else expect(this.shown.expectedMark).toBe(markOf(password.id));
  }
}

const one = fc.constantFrom;
const SERVICES = [
  "bank.example",
  "both.example",
  "new.example",
  "httpbin.org",
  "https://httpbin.org/a",
];
const OPTIONS = [
  ["length", "12"],
  ["length", ""],
  ["variant", "3 &"],
  ["variant", ""],
  ["symbols", false],
  ["legacy", true],
  ["legacy", false],
  ["rules", '"minlength: 8"'],
  ["rules", ""],
];
const step = fc.oneof(
  one(...SERVICES).map((name) => ["type", "service", name]),
  one("", "me", "ann", "work").map((id) => ["type", "id", id]),
  one(...OPTIONS).map((pair) => ["type", ...pair]),
  fc.tuple(one("use", "use", "forget", "elsewhere", "bookmark"), fc.nat(9)),
  one(["derive"], ["derive"], ["save", true], ["save", false]),
  one(["go", -1], ["go", 1], ["reload"], ["visit", "service=bank.example"]),
);

test("an address gives the password that it gave, with the same typed ID", { timeout }, () => {
  fc.assert(
    fc.property(fc.array(step, { maxLength: 25, size: "max" }), (steps) => {
      const tab = new Tab();
      const given = [];

      function check() {
        for (const { address, typedId, password, wasFilled } of given) {
          // Another tab, which has been elsewhere, stands for Back; a new one for a bookmark.
          for (const state of [tab.state, BLANK]) {
            const other = Object.assign(new Tab(), { state, sites: tab.sites });
            other.type("id", typedId);
            other.visit(address);
            const { fields, expectedMark } = other.shown;
            const isIdGone =
              wasFilled &&
              !entriesOf(tab.sites, fields.service).some(({ id }) => id === password.id);
            // An address cannot hold the ID. If that is no longer saved, the page says so, or asks for one.
            if (isIdGone && fields.id !== password.id)
              expect(expectedMark).toBe(markOf(password.id));
            else expect(other.password, address).toEqual(password);
          }
        }
      }

      for (const [kind, ...args] of steps) {
        const pick = (list) => list[args[0] % list.length];
        if (kind === "use" && tab.sites.length) tab.follow({ kind, site: pick(tab.sites) });
        if (kind === "forget" && tab.sites.length)
          tab.becomeSaved(planForget(tab.sites, pick(tab.sites)).sites);
        if (kind === "elsewhere") {
          const site = pick(ELSEWHERE);
          tab.becomeSaved(planSave(tab.sites, site, site).sites);
        }
        if (kind === "bookmark" && given.length) tab.visit(pick(given).address);
        if (kind === "save" && tab.password) tab.save(...args);
        if (["type", "go", "reload", "visit"].includes(kind)) tab[kind](...args);
        if (kind === "derive" && tab.password) {
          tab.follow({ kind: "derived" });
          const { state, shown, password, history, at } = tab;
          const wasFilled = shown.filled.includes("id");
          given.push({ address: history[at], typedId: state.id, password, wasFilled });
        }
        check();
      }
    }),
    runs(1000, 30),
  );
});

test("opening an address leaves it as it is, even before an ID is typed", { timeout }, () => {
  fc.assert(
    fc.property(fc.array(step, { maxLength: 12 }), (steps) => {
      const tab = new Tab();
      for (const [kind, ...args] of steps) {
        if (kind === "type") tab.type(...args);
        if (kind === "use") tab.follow({ kind, site: SITES[args[0] % SITES.length] });
      }
      fc.pre(tab.password);
      const [[address], { id }] = [tab.history, tab.password];
      tab.reload();
      expect(tab.history[0]).toBe(address);
      // No other ID is filled in.
      expect([id, ""]).toContain(tab.shown.fields.id);
    }),
    runs(1000, 30),
  );
});

test.each([
  ["service=bank.example", "work", { variant: "2" }],
  ["service=bank.example&length=12", "work", { length: 12 }],
  ["service=both.example", "ann", {}],
  ["service=new.example&symbols=0&variant=a+b", "ann", { symbols: false, variant: "a b" }],
])("the earlier address %s keeps its meaning", (address, id, options) => {
  const tab = new Tab();
  tab.type("id", id);
  tab.visit(address);
  expect(tab.password).toMatchObject({ id });
  expect(tab.password.options).toEqual(options);
});

test("an address with no options waits for the ID that picks them, over a reload", () => {
  const tab = new Tab();
  tab.visit("service=both.example");
  tab.reload();
  tab.type("id", "me");
  expect(tab.password.options).toEqual({ length: 8 });
});

test("an address keeps the mark of an ID that is not saved here, until one is typed", () => {
  const tab = new Tab();
  tab.visit("service=new.example&options=default&account=0123");
  tab.reload();
  expect([tab.shown.fields.id, tab.shown.expectedMark]).toEqual(["", "0123"]);
  tab.type("service", "other.example");
  expect([tab.shown.expectedMark, tab.history[1]]).toEqual([
    undefined,
    "service=other.example&options=default",
  ]);
});

test("a mark is the start of the ID's SHA-256, and of two IDs with one mark neither is chosen", () => {
  const expected = (id) => createHash("sha256").update(id).digest("hex").slice(0, 4);
  expect(markOf("e\u0301")).toBe(expected("é"));
  let twin = 0;
  while (expected(`${twin}`) !== expected("work")) twin++;
  const tab = new Tab();
  tab.sites = [SITES[0], { ...SITES[0], id: `${twin}` }];
  tab.visit(`service=bank.example&variant=2&account=${markOf("work")}`);
  expect(tab.shown.fields.id).toBe("");
});

test.each(["options=saved", "account=me", "account=0123&account=0123"])("%s is damage", (hash) => {
  expect(readAddress(`#service=a&${hash}`).damaged).toBe(true);
});
