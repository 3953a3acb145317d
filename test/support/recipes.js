import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./process.js";

/** The code blocks under a heading of the manual, as one text. */
export function recipe(page, heading) {
  const sections = readFileSync(join(ROOT, "docs", page), "utf8").split(/^#+ /m);
  const section = sections.find((text) => text.startsWith(`${heading}\n`));
  const blocks = [...(section ?? "").matchAll(/^```(?:js|json|yaml)\n(.*?)^```/gms)];
  if (!blocks.length) throw new Error(`${page} has no code under "${heading}"`);
  return blocks.map(([, code]) => code).join("\n");
}
