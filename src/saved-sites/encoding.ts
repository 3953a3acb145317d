/** Tells how text from a file or a pipe is encoded. */

/** UTF-16, if the bytes start with its byte-order mark, or else UTF-8. */
export function encodingOf(bytes: Uint8Array): string {
  const mark = (bytes[0] << 8) | bytes[1];
  return mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : "utf-8";
}

/** {@link encodingOf} for text that starts in ASCII, where a NUL gives away UTF-16 with no mark. */
export function guessEncoding(start: Uint8Array): string {
  if (start.length > 1 && !start[0] !== !start[1]) return start[0] ? "utf-16le" : "utf-16be";
  return encodingOf(start);
}
