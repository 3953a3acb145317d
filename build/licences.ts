/** Ships the licence of every package whose code is in the build. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Plugin } from "rollup";

/** The folder of the package that a module is from, if it is not ours. */
const folderOf = (id: string): string | undefined =>
  /^[^\0]*node_modules\/(@[^/]+\/)?[^/]+/.exec(id.replaceAll("\\", "/"))?.[0];

function licenceOf(folder: string): string {
  const { name, version } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  if (!file) throw new Error(`${name} has no licence file to ship`);
  return `${name} ${version}\n\n${readFileSync(join(folder, file), "utf8").trim()}\n`;
}

/** Writes dist/LICENSES.txt. It belongs in the build that has all of the code. */
export const licences = (): Plugin => ({
  name: "licences",
  generateBundle() {
    const folders = new Set([...this.getModuleIds()].flatMap((id) => folderOf(id) ?? []));
    const source = [...folders]
      .map(licenceOf)
      .sort()
      .join(`\n${"-".repeat(72)}\n\n`);
    this.emitFile({ type: "asset", fileName: "LICENSES.txt", source });
  },
});
