// The setting for crypt(3) in the files that --layouts names.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { optionsFrom } from "../../src/cli/layouts-file.ts";
import { policyFrom } from "../../src/cli/policy.ts";
import { fault } from "../support/helpers.js";

const folder = mkdtempSync(join(tmpdir(), "uniscrypt-layouts-"));
afterAll(() => rmSync(folder, { recursive: true }));

/** Arguments that name one file for each `previous`. */
function filesWith(...settings) {
  const paths = settings.map((previous, i) => {
    const path = join(folder, `${i}.json`);
    writeFileSync(path, JSON.stringify({ previous }));
    return path;
  });
  return { all: () => paths, text() {}, number() {} };
}

test("crypt is kept if any file asks for it", () => {
  const given = filesWith({ argon2: true }, { crypt: true }, { crypt: false });
  expect(optionsFrom(given)).toEqual({ previous: { argon2: true, crypt: true } });
  expect(optionsFrom(filesWith({ crypt: false }))).toEqual({});
});

test("crypt must be a boolean, and the error names the file", () => {
  expect(() => optionsFrom(filesWith({}, { crypt: "yes" }))).toThrow(
    fault("INVALID_ARGUMENT", /file 2 of --layouts.*previous\.crypt/),
  );
});

test("the command reads crypt(3) with no file", () => {
  expect(policyFrom(filesWith(), (bytes) => bytes, true).previous.crypt).toBe(true);
});
