/** What makes `import` and `require` load the same code in Node, so that a program has one engine. */
import type { Plugin } from "rollup";

const DEFAULT_EXPORT = /^exports\.default = .*;$/m;

/**
 * For the CommonJS build. Writes `node/<name>.mjs` for each entry, which passes on its exports.
 *
 * Where an entry has a default export, that becomes the very object that `require` gives, as with
 * the packages that we stand in for. A test's stub on either then reaches both.
 */
export const forNode = (): Plugin => ({
  name: "for-node",
  generateBundle(_options, bundle) {
    const emit = (name: string, source: string): string =>
      this.emitFile({ type: "asset", fileName: `node/${name}`, source });
    for (const file of Object.values(bundle)) {
      if (file.type !== "chunk" || !file.isEntry) continue;
      // Node scans a CommonJS file that is imported, which is slow, so it is given a tiny one.
      emit(
        `${file.name}.cjs`,
        `const all = require("../${file.fileName}");\nmodule.exports = all;\n`,
      );
      const names = file.exports.filter((name) => name !== "default");
      const lines = [
        `import all from "./${file.name}.cjs";`,
        `export const { ${names.join(", ")} } = all;`,
      ];
      if (file.exports.includes("default")) {
        lines.push("export default all;");
        if (!DEFAULT_EXPORT.test(file.code))
          this.error(`${file.fileName} has no default to replace`);
        file.code = file.code.replace(DEFAULT_EXPORT, "exports.default = exports;");
      }
      emit(`${file.name}.mjs`, `${lines.join("\n")}\n`);
    }
  },
});
