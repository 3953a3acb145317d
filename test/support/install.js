import { mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { projectWith, ROOT, succeed } from "./process.js";

const changedAt = (path) => statSync(join(ROOT, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Whether dist/ was built after the last change to what it is built from, as by `npm ci`. */
function isBuilt() {
  const within = (dir) =>
    readdirSync(join(ROOT, dir), { recursive: true }).map((f) => join(dir, f));
  const folders = ["src", "page", "kernel", "build"];
  const inputs = [...folders, ...folders.flatMap(within), "rollup.config.ts", "package-lock.json"];
  // These are the first and the last thing that a build writes.
  const [first, last] = ["dist/esm/core.mjs", "dist/generator.html"].map(changedAt);
  return last >= first && inputs.every((path) => changedAt(path) < first);
}

/** Once for all tests: builds and packs the library, and installs it as a user would. */
export default async function setup({ provide }) {
  const scratch = mkdtempSync(join(tmpdir(), "uniscrypt-"));
  await succeed("npm", ["pack", "--pack-destination", scratch, `--ignore-scripts=${isBuilt()}`]);
  const tarball = join(scratch, readdirSync(scratch)[0]);
  provide("scratch", scratch);
  provide("tarball", tarball);
  provide("project", await projectWith(scratch, tarball));
  return () => rmSync(scratch, { recursive: true, force: true });
}
