import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./process.js";

const README = readFileSync(join(ROOT, "README.md"), "utf8");

/** The README's examples, each with the lines that its comments say it prints. */
export const EXAMPLES = [...README.matchAll(/^```(js|ts|html)\n(.*?)^```/gms)].map(
  ([, language, code]) => ({
    language,
    code,
    prints: [...code.matchAll(/console\.log\(.*; \/\/ (.*)/g)].map((match) => match[1]),
  }),
);
