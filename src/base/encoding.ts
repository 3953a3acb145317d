/** The encodings inside stored hashes. They are written here because some runtimes have no atob. */
import { hexToBytes } from "@noble/hashes/utils.js";
import { malformed } from "./unreadable.ts";

/** Letters and digits, in base64's order. */
export const ALPHANUMERIC = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";

/** The digits of base64. */
export const BASE64: string = `${ALPHANUMERIC}+/`;

/** Cuts values of `from` bits into values of `to` bits, highest first. The last is zero-filled. */
export function regroup(values: Iterable<number>, from: number, to: number): number[] {
  const groups: number[] = [];
  const mask = (1 << to) - 1;
  let pending = 0;
  let bits = 0;
  for (const value of values) {
    pending = (pending << from) | value;
    for (bits += from; bits >= to; bits -= to) groups.push((pending >> (bits - to)) & mask);
  }
  if (bits) groups.push((pending << (to - bits)) & mask);
  return groups;
}

/** Base64 without padding. */
export const toBase64 = (bytes: Uint8Array): string =>
  regroup(bytes, 8, 6)
    .map((digit) => BASE64[digit])
    .join("");

/** Base64 with padding. */
export const toPaddedBase64 = (bytes: Uint8Array): string =>
  toBase64(bytes).padEnd(4 * Math.ceil(bytes.length / 3), "=");

/** Reads base64, with or without padding. */
export function fromBase64(padded: string): Uint8Array {
  const text = padded.replace(/==?$/, "");
  const digits = Array.from(text, (character) => BASE64.indexOf(character));
  const bytes = Uint8Array.from(regroup(digits, 6, 8).slice(0, (6 * digits.length) >> 3));
  // Encoding it again catches stray characters, a cut-off end and spare bits alike.
  if (toBase64(bytes) !== text) throw malformed("a field is not valid base64");
  return bytes;
}

/** Reads base64 or base64url. */
export const fromEitherBase64 = (text: string): Uint8Array =>
  fromBase64(text.replace(/-/g, "+").replace(/_/g, "/"));

/** Reads hex of either case. */
export function fromHex(text: string): Uint8Array {
  if (!/^([\da-f]{2})*$/i.test(text)) throw malformed("a field is not valid hex");
  return hexToBytes(text);
}

/** A salt of ASCII bytes, as text. */
export const toAscii = (bytes: Uint8Array): string => String.fromCharCode(...Array.from(bytes));
