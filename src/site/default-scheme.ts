/** The default scheme, whose steps docs/site-passwords.md numbers. Its results never change. */

import type { Secret } from "../base/secrets.ts";
import type { Steps } from "../scrypt/steps.ts";
import { digits, LETTERS, NUMBERS, SYMBOLS } from "./alphabet.ts";
import { FULL_COST, siteHash } from "./derive.ts";
import type { Shape } from "./options.ts";
import type { Identity, SitePassword } from "./scheme.ts";

const LOW_COST = 32;

const piece = (hex: string, index: number): string => hex.slice(7 * index, 7 * index + 7);

/** Step 4: the middle of the text, starting with a letter where it can. */
function candidateFrom(text: string, { length, letters }: Shape): string {
  if (text.length <= length) return ".";
  const start = Math.floor((text.length - length) / 2);
  const middle = text.slice(start, start + length);
  const index = (SYMBOLS + NUMBERS).indexOf(middle[0]);
  return letters && length > 6 && index >= 0 ? LETTERS[index] + middle.slice(1) : middle;
}

/** Step 5. */
const passes = (candidate: string, { letters, numbers, symbols }: Shape): boolean =>
  (!letters || (/[a-z]/.test(candidate) && /[A-Z]/.test(candidate))) &&
  (!numbers || /\d/.test(candidate)) &&
  (!symbols || /[_!$+-]/.test(candidate)) &&
  !/(.)\1\1/.test(candidate);

/** Derives a password from letters, numbers and symbols. */
export function* defaultScheme(
  secret: Secret,
  { password, service, variant, hashId }: Identity,
  shape: Shape,
  legacy: boolean,
): Steps<SitePassword> {
  const { length, letters, numbers, symbols } = shape;
  const alphabet = (symbols ? SYMBOLS : "") + (numbers ? NUMBERS : "") + (letters ? LETTERS : "");
  // Steps 1 and 2.
  const flags = `${length}${+letters}${+symbols}${+numbers}`;
  const seed = `${password}.${service}.${flags}${variant && `.${variant}`}`;
  let hash = yield* siteHash(secret, seed, hashId, FULL_COST, legacy);
  for (;;) {
    // Step 3.
    let text = "";
    let source = hash;
    for (let i = 0; i < 9; i++) {
      if (length > 9) source = yield* siteHash(secret, hash, piece(source, 8 - i), LOW_COST);
      text += digits(Number.parseInt(piece(source, i), 16), alphabet);
    }
    const pass = candidateFrom(text, shape);
    if (passes(pass, shape)) return { pass, hash };
    // Step 6.
    hash = yield* siteHash(secret, hash, pass, LOW_COST);
  }
}
