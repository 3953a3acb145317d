/** The files that `--layouts` names, each of which holds what `identify --json` prints. */
import { checkFlag, checkOptions } from "../base/checks.ts";
import { invalid, orFault, UniscryptError } from "../base/errors.ts";
import { checkLayouts } from "../hasher/layouts/check.ts";
import type { Given } from "./arguments.ts";
import { readJson } from "./json-file.ts";
import { merged, type Needed } from "./needed.ts";

function readOptions(path: string, name: string): NonNullable<Needed["previous"]> {
  const json = readJson(path, name, "uniscrypt identify --json writes one") as Needed;
  const { previous } = checkOptions(json, ["previous"], name);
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
