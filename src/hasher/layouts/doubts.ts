/** A layout that fits a hash need not be its own. These are the signs that it is not. */
import { NAMED } from "../../stored/marks.ts";
import type { Shape, Span } from "./shape.ts";

/** Every hex digit is also one of base64, and no real key in base64 has only those. */
function hasHexForBase64({ fields }: Shape, text: string, spans: Span[]): boolean {
  return fields.some(({ name, encoding }, i) => {
    const isKey = name.includes("key") && encoding === "base64";
    return isKey && /^[\da-f]+$/i.test(text.slice(spans[i].start, spans[i].end));
  });
}

/** The name of an algorithm that the layout takes for data: in a salt, or in any field at the start. */
export function strayName({ fields }: Shape, text: string, spans: Span[]): string | undefined {
  for (const { index, 0: name } of text.matchAll(new RegExp(NAMED, "gi"))) {
    const isTaken = ({ start, end }: Span, i: number): boolean =>
      start < index + name.length && index < end && (index === 0 || fields[i].name === "salt");
    if (spans.some(isTaken)) return name;
  }
  return undefined;
}

/** Why a hash that is cut so may be of another kind, if it may. */
export function doubtOf(shape: Shape, text: string, spans: Span[]): string | undefined {
  if (strayName(shape, text, spans))
    return "it names an algorithm that its layout does not spell out";
  if (hasHexForBase64(shape, text, spans))
    return "its key is all hex digits, and its layout takes it for base64";
  return undefined;
}

/** A stored hash with the outer white space that a salt of this shape may own, in each way that it may. */
export function withSaltsSpace({ literals, fields }: Shape, stored: string): string[] {
  const ownsStart = !literals[0] && fields[0].encoding === "text";
  const ownsEnd = !literals[fields.length] && fields[fields.length - 1].encoding === "text";
  const kept = ownsStart ? stored.trimEnd() : ownsEnd ? stored.trimStart() : stored.trim();
  // A line break at the end is more likely a file's.
  return Array.from(new Set([kept, kept.replace(/\r?\n$/, "")])).filter(
    (text) => text !== stored.trim(),
  );
}
