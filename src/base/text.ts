/** Unicode text. It is encoded here because some runtimes have no TextEncoder. */
import { checkSize, checkString, MIB } from "./checks.ts";
import { missing, overLimit } from "./errors.ts";
import { secretBytes } from "./secret-bytes.ts";

/** Calls `visit` with each code point of a text. */
export type Reader = (text: string, visit: (point: number) => void) => void;

/** Whether a code point is half of a UTF-16 pair. */
export const isSurrogate = (point: number): boolean => point >> 11 === 0x1b;

/** Reads a lone surrogate as itself, as bcryptjs does. */
const readKeepingSurrogates: Reader = (text, visit) => {
  // A loop over the characters would make a string of each.
  for (let at = 0; at < text.length; at++) {
    const point = text.codePointAt(at) as number;
    if (point > 0xffff) at++;
    visit(point);
  }
};

/** Reads a lone surrogate as U+FFFD, as TextEncoder and Buffer do. */
const readUnicode: Reader = (text, visit) =>
  readKeepingSurrogates(text, (point) => visit(isSurrogate(point) ? 0xfffd : point));

/** A text's bytes with its lone surrogates kept, if it has any. */
export function withSurrogates(text: string): Uint8Array | undefined {
  const hasLone = /[\ud800-\udfff]/.test(text.replace(/[\ud800-\udbff][\udc00-\udfff]/g, ""));
  return hasLone ? utf8(text, readKeepingSurrogates) : undefined;
}

const continuationBytes = (point: number): number =>
  point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;

/** How many bytes a text has as UTF-8. */
export function utf8Length(text: string, read: Reader = readUnicode): number {
  let length = 0;
  read(text, (point) => {
    length += 1 + continuationBytes(point);
  });
  return length;
}

/** Encodes text as UTF-8, straight into the one buffer that the caller can wipe. */
export function utf8(text: string, read: Reader = readUnicode): Uint8Array {
  const bytes = secretBytes(utf8Length(text, read));
  let at = 0;
  read(text, (point) => {
    let rest = continuationBytes(point);
    bytes[at++] = rest ? (0xf80 >> rest) | (point >> (6 * rest)) : point;
    while (rest--) bytes[at++] = 0x80 | ((point >> (6 * rest)) & 63);
  });
  return bytes;
}

/** Returns `value` if it is a string of at most `max` bytes as UTF-8. */
export function checkText(value: unknown, name: string, max: number = MIB): string {
  const text = checkString(value, name);
  // The first check spares reading a huge string.
  checkSize(text.length, name, max);
  checkSize(utf8Length(text), name, max);
  return text;
}

/** Engines sort a run of combining marks in quadratic time: minutes, for 1 MiB of them. */
const MAX_MARKS = 1000;

/** Matches runs of marks. It is built when needed, since older engines cannot parse \p. */
function markRuns(): RegExp {
  // NFKC turns U+FF9E and U+FF9F into marks.
  const runsOf = (marks: string, flags: string): RegExp =>
    new RegExp(`[${marks}\\uff9e\\uff9f]{1,${MAX_MARKS + 1}}`, flags);
  try {
    return runsOf("\\p{M}", "gu");
  } catch {
    // On Hermes 0.12, the block of common accents has to do.
    return runsOf("\\u0300-\\u036f", "g");
  }
}

/** Whether a text has only ASCII characters. */
export const isAscii = (text: string): boolean => !/[\x80-\uffff]/.test(text);

/** `String.prototype.normalize`, in bounded time. ASCII needs no support from the runtime. */
export function normalize(text: string, name: string, form = "NFC"): string {
  if (isAscii(text)) return text;
  if (!text.normalize) throw missing("String.prototype.normalize");
  if (text.length > MAX_MARKS && text.match(markRuns())?.some((run) => run.length > MAX_MARKS)) {
    throw overLimit(`${name} must have at most ${MAX_MARKS} combining marks in a row`);
  }
  return text.normalize(form);
}

/** A text less the NULs at its end. A regular expression would take quadratic time on some. */
export function withoutNuls(text: string): string {
  let end = text.length;
  while (text[end - 1] === "\0") end--;
  return text.slice(0, end);
}
