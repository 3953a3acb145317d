/** The files that `--layouts` names, each of which holds what `identify --json` prints. */
import { checkFlag, checkOptions } from "../base/checks.ts";
import { invalid, orFault, UniscryptError } from "../base/errors.ts";
import type { Hints } from "../hasher/candidates.ts";
import { checkLayouts } from "../hasher/layouts/check.ts";
import { guessEncoding } from "../saved-sites/encoding.ts";
import type { Given } from "./arguments.ts";
import { readNamed } from "./files.ts";
import { syntaxFault } from "./json-fault.ts";
import { merged, type Needed } from "./needed.ts";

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

function readOptions(path: string, name: string): NonNullable<Needed["previous"]> {
  const { previous } = checkOptions(readJson(path, name), ["previous"], name);
  const checked = orFault(() => {
    const given = checkOptions(previous, ["layouts", "argon2", "crypt", "guess"], "previous");
    checkLayouts(given.layouts);
    for (const flag of ["argon2", "crypt", "guess"] as const)
      checkFlag(given[flag], `previous.${flag}`, true);
    return given;
  });
  if (checked instanceof UniscryptError) throw invalid(`in ${name}, ${checked.message}`);
  return checked;
}

/** The options of every file, as one. */
export function optionsFrom(given: Given): Needed {
  const paths = given.all("layouts");
  const nameOf = (i: number): string =>
    paths.length > 1 ? `file ${i + 1} of --layouts` : "the file of --layouts";
  return merged(paths.map((path, i) => ({ previous: readOptions(path, nameOf(i)) })));
}

/** What the command reads old hashes with: Argon2, crypt(3), and what the files say. */
export function hintsFrom(given: Given): Hints {
  const { layouts, guess } = optionsFrom(given).previous ?? {};
  return { argon2: true, crypt: true, guess, layouts: checkLayouts(layouts) };
}
