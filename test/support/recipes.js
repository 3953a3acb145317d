import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./process.js";

/** The code blocks under a heading of the manual, in the languages that a pattern names. */
export function blocksOf(page, heading, languages) {
  const sections = readFileSync(join(ROOT, "docs", page), "utf8").split(/^#+ /m);
  const section = sections.find((text) => text.startsWith(`${heading}\n`)) ?? "";
  const blocks = [...section.matchAll(new RegExp(`^\`{3}(?:${languages})\n(.*?)^\`{3}`, "gms"))];
  if (!blocks.length) throw new Error(`${page} has no code under "${heading}"`);
  return blocks.map(([, code]) => code);
}

/** The program under a heading, as one text. */
export const recipe = (page, heading) => blocksOf(page, heading, "js|ts|json|yaml").join("\n");

/** The SQL under a heading that is for one database: each block and line that names it in a comment, or has none. */
export function sqlFor(page, heading, database) {
  const applies = (line) => !line.includes("--") || line.includes(database);
  return blocksOf(page, heading, "sql")
    .map((sql) => sql.split("\n"))
    .filter(([first]) => applies(first))
    .flatMap((lines) => lines.filter(applies))
    .join("\n");
}
