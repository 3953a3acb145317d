/** The one evaluator of templates, for a login and for the search of `identify`. */
import { defaultMaxmem } from "../../base/limits.ts";
import { secretBytes } from "../../base/secret-bytes.ts";
import { utf8 } from "../../base/text.ts";
import { type Applied, isDigest, type Part, type Template, type ValueName } from "./template.ts";

/** The bytes of each value. */
export type Values = Record<ValueName, Uint8Array>;

/** No bytes, for a value that is not in use. */
export const NOTHING: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

/** Whether a template is one value, whose bytes are then only lent. */
const isLent = (template: Template): boolean => template.length === 1 && "value" in template[0];

function applied({ fn, key, rest }: Applied, values: Values): Uint8Array | undefined {
  const keyBytes = key.length ? bytesOfAll(key, values) : NOTHING;
  const bytes = bytesOfAll(rest, values);
  const result = keyBytes && bytes && fn.apply(bytes, keyBytes);
  if (key.length && !isLent(key)) keyBytes?.fill(0);
  if (!isLent(rest)) bytes?.fill(0);
  return result;
}

function bytesOf(part: Part, values: Values): Uint8Array | undefined {
  if ("value" in part) return values[part.value];
  return "text" in part ? utf8(part.text) : applied(part, values);
}

function joined(template: Template, values: Values): Uint8Array | undefined {
  const pieces = template.map((part) => bytesOf(part, values));
  let length = 0;
  for (const piece of pieces) length += piece?.length ?? Number.NaN;
  const all = Number.isNaN(length) ? undefined : secretBytes(length);
  for (let i = 0, at = 0; i < pieces.length; i++) {
    const piece = pieces[i] ?? NOTHING;
    all?.set(piece, at);
    at += piece.length;
    if (!("value" in template[i])) piece.fill(0);
  }
  return all;
}

/** An iterated digest comes here for every pass, so a lone part is not copied. */
const bytesOfAll = (template: Template, values: Values): Uint8Array | undefined =>
  template.length === 1 ? bytesOf(template[0], values) : joined(template, values);

/**
 * A template's bytes, in a new buffer for the caller to wipe. Every other buffer that it makes is
 * wiped. It is `undefined` if a function cannot take its input, as with text that is not UTF-8.
 */
export const evaluate = (template: Template, values: Values): Uint8Array | undefined =>
  isLent(template) ? joined(template, values) : bytesOfAll(template, values);

/** The most bytes that a template gives, all that it makes on the way, and its work in blocks of 64 bytes. */
export type Size = { length: number; made: number; blocks: number };

/** Whether a template would take too much memory. Nested encodings multiply a long password. */
export const isTooLarge = ({ made }: Size): boolean => made > defaultMaxmem() / 8;

/** A template's size for these values. It evaluates nothing, so it can guard a limit. */
export function measure(template: Template, values: Values): Size {
  const size = { length: 0, made: 0, blocks: 0 };
  for (const part of template) {
    if ("fn" in part) {
      const inner = measure([...part.key, ...part.rest], values);
      const length = part.fn.length(inner.length);
      // A digest pads its input, and an HMAC hashes its key twice and its own digest once.
      const padded = inner.length + 9 + (part.fn.kind === "hmac" ? 192 : 0);
      size.length += length;
      size.made += inner.made + length;
      size.blocks += inner.blocks + (isDigest(part) ? Math.ceil(padded / 64) : length / 1024);
    } else {
      size.length += "value" in part ? values[part.value].length : utf8(part.text).fill(0).length;
    }
  }
  // Several parts are joined in a copy.
  if (template.length > 1) size.made += size.length;
  return size;
}
