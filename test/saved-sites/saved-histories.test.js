// Over any history of saves, imports and forgets, a site's password changes only by a step that says so.
import fc from "fast-check";
import { expect, test } from "vitest";
import { entryFor, merge, planSave } from "../../src/saved-sites/entries.ts";
import { siteFor } from "../../src/saved-sites/sites.ts";
import { parseSites, writeSites } from "../../src/saved-sites/sites-file.ts";
import { runs, timeout } from "../support/fuzz.js";

// Under `legacy`, the first two have different names.
const SERVICES = ["httpbin.org", "https://httpbin.org", "a.com", "https://A.com/login"];
const IDS = ["ann", "bob", "cy"];

const requestOf = (service, id, byHashId) =>
  byHashId ? { service, hasHashId: (site) => site.id === id } : { service, id };

const one = fc.constantFrom;
const save = fc.record({
  service: one(...SERVICES),
  id: one(...IDS),
  // By ID, by hash ID, or on the page without "with my ID".
  how: one("id", "hash ID", "options only"),
  options: one({}, { length: 9 }, { variant: "2" }, { legacy: true }),
});
const step = fc.oneof(
  fc.record({ save }),
  fc.record({ file: fc.array(save, { maxLength: 3 }), take: fc.boolean() }),
  fc.record({ forget: fc.nat() }),
);

function plan(sites, { service, id, how, options }) {
  const request = requestOf(service, id, how === "hash ID");
  const draft = siteFor(service, how === "id" ? id : undefined, options);
  return { request, ...planSave(sites, request, draft) };
}

/** All that a password depends on, of what an entry holds. */
const passwordOf = (site) => site && JSON.stringify([site.service, site.options]);

/** Checks that no recall has changed, but from an entry that the user was told of. */
function expectOnlyToldChanges(before, after, told) {
  for (const service of SERVICES) {
    for (const id of IDS) {
      const [old, now] = [before, after].map((sites) => entryFor(sites, { service, id }));
      expect(entryFor(after, requestOf(service, id, true))).toBe(now);
      if (!old || passwordOf(old) === passwordOf(now)) continue;
      expect(told, `${service} for ${id}`).toContainEqual(old);
    }
  }
}

test("in any history", { timeout }, () => {
  fc.assert(
    fc.property(fc.array(step, { maxLength: 12, size: "max" }), (steps) => {
      let sites = [];
      const become = (after, told) => {
        const stored = parseSites(writeSites(after));
        expectOnlyToldChanges(sites, stored, told);
        sites = stored;
      };
      const apply = ({ request, site, sites: after, displaced }) => {
        become(after, displaced);
        expect(entryFor(sites, request)).toEqual(site);
      };
      for (const { save, file, take, forget } of steps) {
        if (save) apply(plan(sites, save));
        if (forget !== undefined && sites.length) {
          const site = sites[forget % sites.length];
          become(
            sites.filter((other) => other !== site),
            [site],
          );
        }
        if (!file) continue;
        const incoming = file.reduce((all, each) => plan(all, each).sites, []);
        const { sites: merged, conflicts } = merge(sites, incoming);
        become(merged, []);
        for (const { request, site } of take ? conflicts : []) {
          apply({ request, ...planSave(sites, request, site) });
        }
      }
    }),
    runs(1500, 20),
  );
});
