import { ALPHANUMERIC, regroup, toAscii } from "../../base/encoding.ts";
import { utf8 } from "../../base/text.ts";
import { malformed } from "../../base/unreadable.ts";
import { log2 } from "../../scrypt/job.ts";
import type { Codec } from "../codec.ts";

/** The digits of crypt(3)'s base64. */
export const DIGITS = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

const toDigits = (text: string): number[] => Array.from(text, (digit) => DIGITS.indexOf(digit));

const readNumber = (text: string): number =>
  toDigits(text).reduceRight((value, digit) => value * 64 + digit);

const writeNumber = (value: number): string =>
  [0, 6, 12, 18, 24].map((shift) => DIGITS[(value >> shift) & 63]).join("");

/** Reads a key that is one little-endian number, and has as many whole bytes as its digits hold. */
export function readKey(text: string): Uint8Array {
  const length = Math.floor((6 * text.length) / 8);
  // Reversed, and filled out to whole bytes, it starts with spare ones that must be 0.
  const padding = DIGITS[0].repeat(-text.length & 3);
  const bytes = regroup(toDigits(text + padding).reverse(), 6, 8);
  if (bytes.slice(0, -length).some(Boolean)) throw malformed(`its key is over ${length} bytes`);
  return Uint8Array.from(bytes.slice(-length)).reverse();
}

const writeKey = (key: Uint8Array): string =>
  regroup([...Array.from(key), 0].reverse(), 8, 6)
    .slice(1)
    .reduce((text, digit) => DIGITS[digit] + text, "");

/**
 * `$7$` and then N, r, p, the salt, `$` and the key, from libsodium and libxcrypt. The NULs that
 * fill libsodium's buffer may follow.
 */
export const crypt7: Codec = {
  shape: /^\$7\$([./\dA-Za-z])([./\dA-Za-z]{5})([./\dA-Za-z]{5})(.*)\$([./\dA-Za-z]{43})\0*$/,
  read: (ln, r, p, salt, key) => ({
    N: 2 ** readNumber(ln),
    r: readNumber(r),
    p: readNumber(p),
    salt: utf8(salt),
    key: readKey(key),
  }),
  write: ({ N, r, p, salt, key }) =>
    `$7$${DIGITS[log2(N)]}${writeNumber(r)}${writeNumber(p)}${toAscii(salt)}$${writeKey(key)}`,
  // libsodium reads no other length.
  defaults: { saltlength: 43 },
  fixed: { hashlength: 32 },
  saltCharacters: ALPHANUMERIC,
};
