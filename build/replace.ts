/** Build steps that replace something. Each fails if it finds nothing, as after a file has moved. */
import type { Plugin } from "rollup";

/** `text` with the first `from` replaced. `where` names the text in the error. */
export function replaceIn(text: string, from: string, to: string, where: string): string {
  if (!text.includes(from)) throw new Error(`${where} has no ${from} to replace`);
  return text.replace(from, () => to);
}

/** Rewrites the module whose path ends in `file`. */
export function rewrite(file: string, change: (code: string) => string): Plugin {
  let found = false;
  return {
    name: `rewrite ${file}`,
    transform(code, id) {
      // Other plugins' own modules start with a NUL, and may be named after the file.
      if (id.startsWith("\0") || !id.replaceAll("\\", "/").endsWith(file)) return null;
      found = true;
      return change(code);
    },
    buildEnd(error) {
      if (!error && !found) this.error(`the build has no ${file} to rewrite`);
    },
  };
}

/**
 * Makes the ES chunk `name` pass on the exports of the CommonJS file at `path`, in place of its own
 * code. It goes through a tiny file, since Node scans one that is imported, which would take 30 ms.
 */
export const forwardChunk = (name: string, path: string): Plugin => ({
  name: `forward ${name}`,
  generateBundle(_options, bundle) {
    const chunk = Object.values(bundle).find((file) => file.name === name);
    if (chunk?.type !== "chunk") return this.error(`the build has no chunk ${name} to replace`);
    const source = `const all = require("${path}");\nmodule.exports = all;\n`;
    this.emitFile({ type: "asset", fileName: chunk.fileName.replace(/\.\w+$/, ".cjs"), source });
    const forward = (names: string, exported: string): string =>
      `import all from "./${name}.cjs";\nconst { ${names} } = all;\nexport { ${exported} };\n`;
    chunk.code = forward(chunk.exports.join(", "), chunk.exports.join(", "));
    // Each ES file adds a millisecond to an import, so one that only passes names on skips this one.
    const passesOn = new RegExp(`^export \\{ (.*) \\} from '\\./${name}\\.\\w+';\\s*$`);
    for (const file of Object.values(bundle)) {
      if (file.type !== "chunk") continue;
      const exported = passesOn.exec(file.code)?.[1];
      if (exported) file.code = forward(exported.replace(/ as \w+/g, ""), exported);
    }
  },
});
