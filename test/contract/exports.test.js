import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { TAKE_A_PASSWORD, TAKE_NO_PASSWORD } from "./functions.js";
import { HASHERS } from "./hashers.js";

const ROOT = new URL("../../", import.meta.url);
const { exports } = JSON.parse(readFileSync(new URL("deno.json", ROOT)));

test.each(Object.entries(exports))("each function of %s is on one list", async (entry, path) => {
  const module = await import(new URL(path, ROOT).pathname);
  const functions = Object.entries({ ...module.default, ...module })
    .filter(([, value]) => typeof value === "function")
    .map(([name]) => name);
  const withPassword = TAKE_A_PASSWORD.filter((row) => row.entry === entry).map(({ name }) => name);
  const listed = [...new Set(withPassword), ...(TAKE_NO_PASSWORD[entry] ?? [])];
  expect(functions.sort()).toEqual(listed.sort());
});

test("each method of a hasher has rows, or takes no password", () => {
  const withPassword = new Set(TAKE_A_PASSWORD.flatMap(({ method }) => method ?? []));
  const listed = [...withPassword, "needsRehash", "wrap"];
  expect(Object.keys(HASHERS[0].tiny).sort()).toEqual(listed.sort());
});
