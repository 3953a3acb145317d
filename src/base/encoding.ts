/** The encodings inside stored hashes. They are written here because some runtimes have no atob. */
import { hexToBytes } from "@noble/hashes/utils.js";
import { secretBytes } from "./secret-bytes.ts";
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

/** Base64 in any 64 digits, without padding. Fields may have megabytes, so it makes no list of them. */
export function inDigits(bytes: Uint8Array, digits: string): string {
  const text = secretBytes(Math.ceil((8 * bytes.length) / 6));
  for (let i = 0; i < text.length; i++) {
    const at = (6 * i) >> 3;
    const pair = (bytes[at] << 8) | (at + 1 < bytes.length ? bytes[at + 1] : 0);
    text[i] = digits.charCodeAt((pair >> (10 - ((6 * i) % 8))) & 63);
  }
  const result = toAscii(text);
  text.fill(0);
  return result;
}

/** Base64 without padding. */
export const toBase64 = (bytes: Uint8Array): string => inDigits(bytes, BASE64);

/** Base64 with padding. */
export const toPaddedBase64 = (bytes: Uint8Array): string =>
  toBase64(bytes).padEnd(4 * Math.ceil(bytes.length / 3), "=");

/** The value of each digit of base64, at the place of its character code. */
const VALUES: Uint8Array = /* @__PURE__ */ Uint8Array.from({ length: 128 }, (_, code) =>
  BASE64.indexOf(String.fromCharCode(code)),
);

/** Reads base64, with or without padding. */
export function fromBase64(padded: string): Uint8Array {
  const text = padded.replace(/==?$/, "");
  const fault = "a field is not valid base64";
  if (/[^A-Za-z\d+/]/.test(text) || text.length % 4 === 1) throw malformed(fault);
  // Firebase's signer key is a secret that comes as base64.
  const bytes = secretBytes((6 * text.length) >> 3);
  let pending = 0;
  let bits = 0;
  for (let i = 0, at = 0; i < text.length; i++) {
    pending = (pending << 6) | VALUES[text.charCodeAt(i)];
    bits += 6;
    if (bits >= 8) {
      bits -= 8;
      bytes[at++] = pending >> bits;
    }
  }
  const spareBits = pending & ((1 << bits) - 1);
  if (spareBits) {
    bytes.fill(0);
    throw malformed(fault);
  }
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

/** Engines limit the arguments of one call. */
const MAX_ARGUMENTS = 4096;

/** Bytes as text, with one character for each. */
export function toAscii(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += MAX_ARGUMENTS) {
    text += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + MAX_ARGUMENTS));
  }
  return text;
}
