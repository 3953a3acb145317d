/** The files that the export condition `module` leads to. Bundlers take it, and Node does not. */
import type { Plugin } from "rollup";

/**
 * Writes `module/<name>.js` for each of the `entries`, which passes on the ES build's exports.
 *
 * They are `.js` files in a package of no `type` on purpose. Nuxt's Nitro leaves a file that Node
 * could import out of its bundle, and ships it beside that. Node would then look for the entry
 * under its own conditions, and find it missing. These files Nitro bundles.
 */
export const forBundlers = (entries: string[]): Plugin => ({
  name: "for-bundlers",
  generateBundle(_options, bundle) {
    const emit = (name: string, source: string): string =>
      this.emitFile({ type: "asset", fileName: `module/${name}`, source });
    emit("package.json", '{ "sideEffects": false }\n');
    for (const file of Object.values(bundle)) {
      if (file.type !== "chunk" || !file.isEntry || !entries.includes(file.name)) continue;
      emit(
        `${file.name}.js`,
        `export { ${file.exports.join(", ")} } from "../${file.fileName}";\n`,
      );
    }
  },
});
