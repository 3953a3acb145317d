// The file of saved sites, which is stored data.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { normalizeService } from "../../src/index.ts";
import { merge } from "../../src/saved-sites/entries.ts";
import { sameOptions, serviceOf, siteFor, sitesFor } from "../../src/saved-sites/sites.ts";
import { decodeSites, parseSites, writeSites } from "../../src/saved-sites/sites-file.ts";
import { fault, vectors } from "../support/helpers.js";

const TEXT = readFileSync(new URL("../vectors/sites-1.json", import.meta.url), "utf8");
const { sites: FROZEN } = JSON.parse(TEXT);
const fileOf = (...sites) => JSON.stringify({ version: 1, sites });
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["as it was written", Buffer.from(TEXT)],
  ["with a mark and CRLF", Buffer.from(`\ufeff${TEXT.replaceAll("\n", "\r\n")}`)],
  ["in UTF-16LE", utf16(`\ufeff${TEXT}`)],
  ["in UTF-16BE", utf16(`\ufeff${TEXT}`).swap16()],
  ["in UTF-16 with no mark", utf16(TEXT)],
])("version 1 opens %s, and is written back the same", (_, bytes) => {
  expect(decodeSites(bytes)).toEqual(FROZEN);
  expect(writeSites(decodeSites(bytes).reverse())).toBe(TEXT);
});

test("an entry that was edited by hand is taken as if typed", () => {
  const options = { length: "12", letters: true, variant: "", legacy: false };
  expect(parseSites(fileOf({ service: "https://Example.com/login", options }))).toEqual([
    { service: "example.com", options: { length: 12 } },
  ]);
});

test.each([
  ["", /empty/],
  [TEXT.slice(0, 200), /not JSON/],
  ["hunter2", /not JSON$/],
  ["null", /"version": 1/],
  ['{"sites": []}', /"version": 1/],
  ['{"version": 1, "sites": [], "more": 1}', /only/],
  ['{"version": 2}', /newer version/],
  [fileOf(null), /entry 1, service/],
  [fileOf({ service: "a" }), /entry 1, options/],
  [fileOf({ service: " ", options: {} }), /entry 1, service/],
  [fileOf({ service: "a", id: "", options: {} }), /entry 1, id/],
  [fileOf({ service: "a", id: 1, options: {} }), /entry 1, id/],
  [fileOf({ service: "a", password: "hunter2", options: {} }), /"password"/],
  [fileOf({ service: "a", options: { lenght: 9 } }), /"lenght"/],
  [fileOf({ service: "a", options: { length: 99 } }), /4 to 40/],
  [fileOf({ service: "a", options: { rules: "minlength: 9; maxlength: 8" } }), /cannot be met/],
  [
    fileOf({ service: "a", options: {} }, { service: "A", options: { length: 9 } }),
    /entries 1 and 2/,
  ],
  [Buffer.from(TEXT, "latin1"), /UTF-8/],
])("a damaged or newer file is refused %#", (input, message) => {
  const read = () => decodeSites(Buffer.from(input));
  expect(read).toThrow(fault("INVALID_ARGUMENT", message));
  expect(read).not.toThrow(/hunter2/);
});

test("whatever was typed, its entry survives the file, is found again, and names the same service", () => {
  const services = vectors("site-passwords-legacy").map(({ service }) => service);
  const pieces = fc.constantFrom("http", "https://", "a", ".b", "/", " ", "@", "É", "www.", "?");
  const typed = fc.oneof(fc.constantFrom(...services), fc.string({ unit: pieces, minLength: 1 }));
  fc.assert(
    fc.property(typed, fc.boolean(), (text, legacy) => {
      const name = normalizeService(text, { legacy });
      fc.pre(name !== "");
      const sites = parseSites(writeSites([siteFor(text, "id", { legacy })]));
      expect(sitesFor(sites, text)).toHaveLength(1);
      expect(normalizeService(serviceOf(sites[0]), { legacy })).toBe(name);
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test.each([
  [{}, { length: "20", letters: true, variant: false }, true],
  [{ rules: "required: digit; allowed: lower" }, { rules: "allowed:lower;REQUIRED:digit" }, true],
  [{ rules: "maxlength: 9" }, { rules: "maxlength: 9", length: 8 }, false],
  [{}, { legacy: true }, false],
  [{}, { variant: "2" }, false],
])("%j and %j give the same password: %s", (a, b, same) => {
  expect(sameOptions(a, b)).toBe(same);
});

test("a merge adds what is new, and leaves a conflict for the user", () => {
  const [saved, same] = FROZEN;
  const incoming = { ...saved, options: { length: 10 } };
  const fresh = { ...saved, id: "third" };
  expect(merge([saved, same], [incoming, same, fresh])).toEqual({
    sites: [saved, same, fresh],
    conflicts: [{ request: expect.anything(), site: incoming, displaced: [saved] }],
  });
});
