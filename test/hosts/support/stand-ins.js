// The manual's "Under a dependency", followed to the letter.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { succeed } from "../../support/process.js";
import { blocksOf } from "../../support/recipes.js";

const BLOCKS = blocksOf("bcrypt-and-argon2.md", "Under a dependency", "json|js|ts|sh|yaml");

/** The manual's blocks, changed as it says for the package `name`. */
function stepsFor(name) {
  const entry = name.includes("argon2") ? "argon2" : "bcrypt";
  const [manifest, code, types, pack, settings, pnpm, check] = BLOCKS.map((block) =>
    block
      .replaceAll("bcrypt", entry)
      .replace(new RegExp(`(?<=["'$ ])${entry}(?=["':])`, "g"), name),
  );
  const files = { "package.json": manifest, "index.js": code, "index.d.ts": types };
  return { folder: `${entry}-stand-in`, files, pack, settings: JSON.parse(settings), pnpm, check };
}

/** The manual's command that shows whether `dependency` gets our entry for `name`. */
export const checkFor = (name, dependency) =>
  stepsFor(name).check.replace("some-package", dependency);

/** Writes a project into `cwd` that has these dependencies, and a stand-in for each of `names`. */
export async function writeStandIns(cwd, names, dependencies) {
  const project = { private: true, dependencies: { ...dependencies } };
  const overrides = [];
  const packs = new Set();
  for (const { folder, files, pack, settings, pnpm } of names.map(stepsFor)) {
    mkdirSync(join(cwd, folder), { recursive: true });
    for (const [file, text] of Object.entries(files)) writeFileSync(join(cwd, folder, file), text);
    packs.add(pack);
    for (const field of Object.keys(settings)) {
      project[field] = { ...project[field], ...settings[field] };
    }
    // YAML needs quotes round a name that starts with @.
    overrides.push(...pnpm.replace(/@[^:]+/, '"$&"').split("\n"));
  }
  for (const pack of packs) await succeed("sh", ["-c", pack], { cwd });
  writeFileSync(join(cwd, "package.json"), JSON.stringify(project));
  writeFileSync(join(cwd, "pnpm-workspace.yaml"), [...new Set(overrides)].join("\n"));
}
