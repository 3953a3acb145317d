/** Joins the page, its style, its script and the library into dist/generator.html. */
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import type { Plugin } from "rollup";
import { replaceIn } from "./replace.ts";

const read = (path: string): string => readFileSync(path, "utf8");

const hashSource = (text: string): string =>
  `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

function element(tag: string, text: string): string {
  if (/<\/(script|style)|<!--/i.test(text)) throw new Error(`this ${tag} cannot be put inline`);
  return `<${tag}>${text}</${tag}>`;
}

/** Turns the bundle of generator.ts into the page. The UMD file must be built first. */
export const singlePage: Plugin = {
  name: "single-page",
  renderChunk(code) {
    const style = `\n${read("page/style.css")}`;
    const scripts = [read("dist/uniscrypt.min.js"), `\n${code}\n`];
    const parts: Record<string, string> = {
      STYLE_HASH: hashSource(style),
      SCRIPT_HASHES: scripts.map(hashSource).join(" "),
      "<!-- style -->": element("style", style),
      "<!-- scripts -->": scripts.map((script) => element("script", script)).join("\n"),
    };
    return Object.entries(parts).reduce(
      (html, [mark, part]) => replaceIn(html, mark, part, "page/index.html"),
      read("page/index.html"),
    );
  },
};
