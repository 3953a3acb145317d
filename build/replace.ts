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
