/** Warns of slips that would give another result without a word. No result is changed. */
import process from "node:process";
import { plain } from "./terminal.ts";

/** Prints a line on standard error. */
export function note(message: string): void {
  process.stderr.write(`uniscrypt: ${plain(message)}\n`);
}

/** Prints a warning on standard error. */
export const warn = (message: string): void => note(`warning: ${message}`);

/** What is odd about some text. It is never quoted, since it may be a secret. */
function slipIn(text: string): string | undefined {
  if (/[\n\v\f\r\x85\u2028\u2029]/.test(text)) return "holds a line break";
  if (/^[\s\p{Cf}]|[\s\p{Cf}]$/u.test(text)) return "starts or ends with white space";
  // UTF-16 with no byte-order mark can pass for UTF-8 that is full of these.
  if (/(?!\t)\p{Cc}/u.test(text)) return "holds a control character, as if not in UTF-8";
  return undefined;
}

/** Warns if text has characters that are hard to see, and were likely not meant. */
export function warnOfSlip(name: string, text: string | undefined): void {
  const slip = text && slipIn(text);
  if (slip) warn(`${name} ${slip}. That counts as part of it: remove it unless you mean it`);
}
