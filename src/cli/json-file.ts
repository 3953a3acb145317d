/** Reads a file of options in JSON. */
import { invalid } from "../base/errors.ts";
import { guessEncoding } from "../saved-sites/encoding.ts";
import { readNamed } from "./files.ts";
import { syntaxFault } from "./json-fault.ts";

/** The value in a file, which an error calls `name`. No error quotes it; one for bad JSON adds `remedy`. */
export function readJson(path: string, name: string, remedy: string): unknown {
  const bytes = readNamed(path, name);
  const text = new TextDecoder(guessEncoding(bytes)).decode(bytes);
  try {
    return JSON.parse(text);
  } catch {
    throw invalid(`${name} is not JSON: ${syntaxFault(text)}. ${remedy}`);
  }
}
