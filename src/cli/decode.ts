/** Turns the bytes of a secret into text. */

import { invalid } from "../base/errors.ts";
import { encodingOf } from "../saved-sites/encoding.ts";

/** Decodes UTF-8, or UTF-16 with a byte-order mark, and drops the mark and one final line end. */
export function decodeSecret(bytes: Uint8Array): string {
  const notText = invalid(
    "the password is not valid text: use UTF-8, or UTF-16 with a byte-order mark",
  );
  let text: string;
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    throw notText;
  }
  // UTF-16 without a mark, and UTF-32, can pass for text that is full of NULs.
  if (text.includes("\0")) throw notText;
  const secret = text.replace(/\r?\n$/, "");
  if (!secret)
    throw invalid("the password is empty: type it at the prompt or send it to standard input");
  return secret;
}
