/** A made-up current hash, on which a check with no hash does the work of a wrong password. */
import { orFault, UniscryptError } from "../base/errors.ts";
import { FORMATS } from "./formats/index.ts";
import { checkAffordable } from "./limits.ts";
import type { HashSettings } from "./options.ts";
import { readStored } from "./parse.ts";
import type { Password, UnicodeForm } from "./password.ts";

/** What the users' table holds for one user, or `undefined` for a user who is not in it. */
export type MaybeStored = string | null | undefined;

/** Bytes that look random. Zeros would fit layouts that no real hash does. */
export const filler = (length: number, characters?: string): Uint8Array =>
  Uint8Array.from({ length }, (_, i) => {
    const byte = (151 * i + 89) & 255;
    return characters ? characters.charCodeAt(byte % characters.length) : byte;
  });

/**
 * Whether a password can be put in a form, as a check on a decoy needs.
 *
 * @throws Without `hasHash`, whatever a real hash would of this password. Otherwise the error would
 * tell who has an account. A hash that cannot be read is false, and never an error.
 */
export function isSpelt(password: Password, form: UnicodeForm, hasHash: boolean): boolean {
  const spelt = orFault(() => password.spellings(form));
  if (!(spelt instanceof UniscryptError)) return true;
  if (hasHash) return false;
  throw spelt;
}

/**
 * The hash to check in the place of none. The caller checks it by the same code as a real one, so
 * the two cannot differ, and ignores the result. It is `undefined` if it could not be checked.
 */
export function decoyOf(settings: HashSettings): string | undefined {
  const { params, format } = settings;
  const codec = FORMATS[format];
  const decoy = orFault(() => {
    checkAffordable(params, settings);
    const salt = filler(params.saltlength, codec.saltCharacters);
    const text = codec.write({ ...params, salt, key: filler(params.hashlength) });
    readStored(text, format);
    return text;
  });
  return decoy instanceof UniscryptError ? undefined : decoy;
}
