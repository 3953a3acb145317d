import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ENTRIES } from "../../build/entries.ts";
import { manifestFields } from "../../build/manifests.ts";

test.each(Object.entries(manifestFields(ENTRIES)))(
  "%s is as `npm run build:manifests` writes it",
  (file, fields) => {
    const manifest = JSON.parse(readFileSync(file));
    // As text, since the order of conditions decides which one a host takes.
    const text = (value) => JSON.stringify(value, null, 2);
    expect(text(manifest)).toBe(text({ ...manifest, ...fields }));
  },
);

test("an entry may have a slash in its name", () => {
  const { "package.json": npm, "jsr.json": jsr } = manifestFields({ "a/b": "src/b.ts" });
  expect(npm.exports["./a/b"].node.require).toBe("./dist/cjs/a-b.cjs");
  expect(npm.typesVersions["*"]["a/b"]).toEqual(["./dist/cjs/a-b.d.cts"]);
  expect(jsr.exports).toEqual({ "./a/b": "./src/b.ts" });
});
