// Deno checks the types of a local copy of our source, under the options of the project around it.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { bin, folder, ROOT, run } from "../support/process.js";

const { name, exports } = JSON.parse(readFileSync(join(ROOT, "deno.json")));

const MAIN = Object.keys(exports)
  .map((subpath) => `import "${name}${subpath.slice(1)}";`)
  .join("\n");

const workspace = ["./uniscrypt"];

test.each([
  ["a workspace member", { workspace }],
  ["a link", { links: ["./uniscrypt"] }],
  [
    "a member of a workspace for browsers",
    { workspace, compilerOptions: { lib: ["dom", "esnext", "deno.ns"] } },
  ],
])("deno check passes on every entry, with our source as %s", async (_, config) => {
  const cwd = folder(inject("scratch"), { "deno.json": JSON.stringify(config), "main.ts": MAIN });
  // Our own tsconfig.json stays behind, since its types would hide what Deno's lack.
  for (const path of ["src", "deno.json"])
    cpSync(join(ROOT, path), join(cwd, "uniscrypt", path), { recursive: true });
  const { code, stderr } = await run(bin("deno"), ["check", "main.ts"], { cwd });
  expect(code, stderr).toBe(0);
});
