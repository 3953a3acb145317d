/** The text of a wrapped hash: an old hash with its key blanked, and a slow hash of that key. */

import { ALPHANUMERIC, fromBase64, toBase64 } from "../../base/encoding.ts";
import { utf8 } from "../../base/text.ts";
import { malformed } from "../../base/unreadable.ts";
import { WRAPPED } from "../../stored/foreign.ts";
import { textOf } from "../readers/encodings.ts";
import type { KeyPlace } from "../readers/old-hash.ts";

/** The fields of the outer layer, and the old hash inside it. */
export type Wrapped = { costs: string; inner: string; salt: Uint8Array; key: Uint8Array };

/** The bytes of the outer layer's salt and key. */
export const LENGTHS = { salt: 16, key: 32 } as const;

/** Writes one. */
export const writeWrapped = ({ costs, inner, salt, key }: Wrapped): string =>
  [`$wrapped$${costs}`, ...[utf8(inner), salt, key].map(toBase64)].join("$");

/**
 * Takes one apart. It is `undefined` if the text has not that shape.
 *
 * @throws `MALFORMED_HASH` if a field cannot be decoded.
 */
export function splitWrapped(text: string): Wrapped | undefined {
  const [, costs, ...fields] = WRAPPED.exec(text) ?? [];
  if (!costs) return undefined;
  const [bytes, salt, key] = fields.map(fromBase64);
  const inner = textOf(bytes);
  if (inner === undefined) throw malformed("the hash inside it is not text");
  return { costs, inner, salt, key };
}

/** The value of a digit in any of base64's alphabets. */
const digitOf = (character: string): number =>
  /[a-z\d]/i.test(character) ? ALPHANUMERIC.indexOf(character) : /[/_]/.test(character) ? 63 : 62;

/** A base64 digit with its bits from `from` to `to` cleared, counting from its highest. */
function cleared(character: string, from: number, to: number): string {
  if (from >= 6 || to <= 0 || character === "=") return character;
  const mask = (63 >> Math.max(0, from)) & ~(63 >> Math.min(6, to));
  // At least two of its bits are cleared, so it is a letter or a digit.
  return ALPHANUMERIC[digitOf(character) & ~mask];
}

/** A hash with its key's bytes set to zero, and every other character as it was. */
export function blanked(text: string, { start, end, isHex, from, to }: KeyPlace): string {
  const field = Array.from(text.slice(start, end), (character, i) => {
    if (isHex) return i >= 2 * from && i < 2 * to ? "0" : character;
    return cleared(character, 8 * from - 6 * i, 8 * to - 6 * i);
  });
  return text.slice(0, start) + field.join("") + text.slice(end);
}
