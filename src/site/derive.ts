/** How site text becomes bytes, and bytes become a hash. */
import { bytesToHex } from "@noble/hashes/utils.js";
import { invalid } from "../base/errors.ts";
import { defaultMaxmem } from "../base/limits.ts";
import type { Secret } from "../base/secrets.ts";
import { checkText, isSurrogate, normalize, type Reader, utf8 } from "../base/text.ts";
import type { Steps } from "../scrypt/steps.ts";

/** scrypt's N wherever a secret or an ID is first hashed. */
export const FULL_COST = 16384;

/** Refuses a lone surrogate, which has no UTF-8 form. */
export function checkWellFormed(text: string, name: string): string {
  for (const character of text) {
    if (isSurrogate(character.codePointAt(0) as number)) {
      throw invalid(`${name} has a lone surrogate: pass well-formed text`);
    }
  }
  return text;
}

/** Checks an ID, master password or variant, and puts it in NFC unless `legacy` is on. */
export function siteText(value: unknown, name: string, legacy: boolean): string {
  const text = checkText(value, name);
  return legacy ? text : normalize(checkWellFormed(text, name), name);
}

/** aprico-gen takes every unit from 0xD800 up for the first half of a surrogate pair. */
const readAsAprico: Reader = (text, visit) => {
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit < 0xd800) visit(unit);
    else if (++i < text.length)
      visit(0x10000 + (unit & 0x3ff) * 0x400 + (text.charCodeAt(i) & 0x3ff));
    else throw invalid("with legacy, an id, variant or hashId cannot end in U+D800 to U+FFFF");
  }
};

/** scrypt with r = 8, p = 1 and 32 bytes out. A call has one at full cost: that is its progress. */
export function* siteKey(password: Uint8Array, salt: Uint8Array, N: number): Steps<Uint8Array> {
  const share = N === FULL_COST ? 1 : 0;
  return yield { password, salt, N, r: 8, p: 1, dkLen: 32, maxmem: defaultMaxmem(), share };
}

/** {@link siteKey} from text to lower-case hex. */
export function* siteHash(
  secret: Secret,
  password: string,
  salt: string,
  N: number,
  legacy = false,
): Steps<string> {
  const encode = (text: string): Uint8Array =>
    secret(utf8(text, legacy ? readAsAprico : undefined));
  return bytesToHex(yield* siteKey(encode(password), encode(salt), N));
}
