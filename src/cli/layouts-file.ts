/** The file that `--layouts` names, which holds what `identify --json` prints. */
import { readFileSync } from "node:fs";
import { checkOptions } from "../checks.ts";
import { invalid } from "../errors.ts";
import { checkLayouts } from "../migrate/layouts/check.ts";
import type { Hints } from "../migrate/readers/read.ts";
import { guessEncoding } from "../saved-sites/encoding.ts";
import type { Given } from "./arguments.ts";
import { causeOf } from "./files.ts";
import type { Needed } from "./identify/search.ts";

function readJson(path: string): Needed {
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw invalid(`the file of --layouts cannot be read: ${causeOf(error)}`);
  }
  try {
    return JSON.parse(new TextDecoder(guessEncoding(bytes)).decode(bytes));
  } catch {
    throw invalid("the file of --layouts is not JSON: write it with uniscrypt identify --json");
  }
}

/** What the command reads old hashes with: Argon2, and any layouts that it was given. */
export function hintsFrom(given: Given): Hints {
  const path = given.text("layouts");
  const options = path === undefined ? {} : readJson(path);
  const { previous } = checkOptions(options, ["previous"], "the file of --layouts");
  const { layouts } = checkOptions(previous, ["layouts", "argon2"], "previous");
  return { argon2: true, layouts: checkLayouts(layouts) };
}
