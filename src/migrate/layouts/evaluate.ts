/** The one evaluator of templates, for a login and for the search of `identify`. */
import { utf8 } from "../../text.ts";
import { type Applied, isDigest, type Part, type Template, type ValueName } from "./template.ts";

/** The bytes of each value. */
export type Values = Record<ValueName, Uint8Array>;

/** No bytes, for a value that is not in use. */
export const NOTHING: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

function applied({ fn, key, rest }: Applied, values: Values): Uint8Array | undefined {
  const keyBytes = key.length ? evaluate(key, values) : NOTHING;
  const bytes = evaluate(rest, values);
  const result = keyBytes && bytes && fn.apply(bytes, keyBytes);
  keyBytes?.fill(0);
  bytes?.fill(0);
  return result;
}

function bytesOf(part: Part, values: Values): Uint8Array | undefined {
  if ("value" in part) return values[part.value];
  return "text" in part ? utf8(part.text) : applied(part, values);
}

/**
 * A template's bytes, in a new buffer for the caller to wipe. Every other buffer that it makes is
 * wiped. It is `undefined` if a function cannot take its input, as with text that is not UTF-8.
 */
export function evaluate(template: Template, values: Values): Uint8Array | undefined {
  const [first] = template;
  if (template.length === 1 && "fn" in first) return applied(first, values);
  const pieces = template.map((part) => bytesOf(part, values));
  const length = pieces.reduce((sum, piece) => sum + (piece?.length ?? 0), 0);
  const joined = pieces.includes(undefined) ? undefined : new Uint8Array(length);
  let at = 0;
  pieces.forEach((piece = NOTHING, i) => {
    joined?.set(piece, at);
    at += piece.length;
    if (!("value" in template[i])) piece.fill(0);
  });
  return joined;
}

/** The most bytes that a template gives, and the work of making them, in blocks of 64 bytes. */
export type Size = { length: number; blocks: number };

/** A template's size for values of these lengths. It evaluates nothing, so it can guard a limit. */
export function measure(template: Template, lengths: Record<ValueName, number>): Size {
  const size = { length: 0, blocks: 0 };
  for (const part of template) {
    if ("fn" in part) {
      const inner = measure([...part.key, ...part.rest], lengths);
      const length = part.fn.length(inner.length);
      // A digest pads its input, and an HMAC hashes its key twice and its own digest once.
      const padded = inner.length + 9 + (part.fn.kind === "hmac" ? 192 : 0);
      size.length += length;
      size.blocks += inner.blocks + (isDigest(part) ? Math.ceil(padded / 64) : length / 1024);
    } else {
      size.length += "value" in part ? lengths[part.value] : utf8(part.text).fill(0).length;
    }
  }
  return size;
}
