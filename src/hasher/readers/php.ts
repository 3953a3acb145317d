/** What WordPress and phpBB do to a password before they hash it. */

import { secretBytes } from "../../base/secret-bytes.ts";
import type { Secret } from "../../base/secrets.ts";
import { utf8 } from "../../base/text.ts";
import type { Escapes } from "./old-hash.ts";

/** WordPress adds slashes to all that a form posts, and leaves them in the password. */
export const WORDPRESS: Escapes = { "'": "\\'", '"': '\\"', "\\": "\\\\", "\0": "\\0" };

/** phpBB escapes all that a form posts as HTML. */
export const PHPBB: Escapes = { "&": "&amp;", '"': "&quot;", "<": "&lt;", ">": "&gt;" };

/** What PHP's `trim` removes. */
const isSpace = (byte: number): boolean => [0, 9, 10, 11, 13, 32].includes(byte);

/** A view of some bytes, less the white space around them. */
export function trimmed(bytes: Uint8Array): Uint8Array {
  let [start, end] = [0, bytes.length];
  while (start < end && isSpace(bytes[start])) start++;
  while (start < end && isSpace(bytes[end - 1])) end--;
  return bytes.subarray(start, end);
}

/** The bytes with their escapes. It writes straight into the one buffer that can be wiped. */
export function escaped(bytes: Uint8Array, escapes: Escapes, secret: Secret): Uint8Array {
  const escapeOf = (byte: number): string | undefined => escapes[String.fromCharCode(byte)];
  const length = bytes.reduce((sum, byte) => sum + (escapeOf(byte)?.length ?? 1), 0);
  const result = secret(secretBytes(length));
  let at = 0;
  for (const byte of bytes) {
    const text = escapeOf(byte);
    if (text) result.set(utf8(text), at);
    else result[at] = byte;
    at += text?.length ?? 1;
  }
  return result;
}

/** Whether some bytes could be another password with its escapes. */
export function looksEscaped(bytes: Uint8Array, escapes: Escapes): boolean {
  const standsAt = (text: string, at: number): boolean =>
    Array.from(text).every((character, i) => bytes[at + i] === character.charCodeAt(0));
  return Object.values(escapes).some((text) => bytes.some((_, at) => standsAt(text, at)));
}
