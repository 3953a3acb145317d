/** The files that `--layouts` names, each of which holds what `identify --json` prints. */
import { checkOptions } from "../checks.ts";
import { invalid, orFault, UniscryptError } from "../errors.ts";
import { type CheckedLayout, checkLayouts } from "../migrate/layouts/check.ts";
import type { Hints } from "../migrate/readers/read.ts";
import { guessEncoding } from "../saved-sites/encoding.ts";
import type { Given } from "./arguments.ts";
import { readNamed } from "./files.ts";
import type { Needed } from "./identify/prove.ts";
import { syntaxFault } from "./json-fault.ts";

function readJson(path: string, name: string): Needed {
  const bytes = readNamed(path, name);
  const text = new TextDecoder(guessEncoding(bytes)).decode(bytes);
  try {
    return JSON.parse(text);
  } catch {
    throw invalid(
      `${name} is not JSON: ${syntaxFault(text)}. uniscrypt identify --json writes one`,
    );
  }
}

function readLayouts(path: string, name: string): CheckedLayout[] {
  const { previous } = checkOptions(readJson(path, name), ["previous"], name);
  const layouts = orFault(() =>
    checkLayouts(checkOptions(previous, ["layouts", "argon2"], "previous").layouts),
  );
  if (layouts instanceof UniscryptError) throw invalid(`in ${name}, ${layouts.message}`);
  return layouts;
}

/** What the command reads old hashes with: Argon2, and the layouts of every file, in order. */
export function hintsFrom(given: Given): Hints {
  const paths = given.all("layouts");
  const nameOf = (i: number): string =>
    paths.length > 1 ? `file ${i + 1} of --layouts` : "the file of --layouts";
  return { argon2: true, layouts: paths.flatMap((path, i) => readLayouts(path, nameOf(i))) };
}
