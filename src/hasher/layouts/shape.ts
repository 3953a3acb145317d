/** A layout's shape: literal text and named fields. It is never a pattern, and cuts in linear time. */

/** A field, as in `<salt:hex>`. One with a `width` has so many characters, and needs no separator. */
export type Field = { name: string; encoding?: string; width?: number };

/** A shape taken apart. `literals` has one more than `fields`: what stands before, between and after. */
export type Shape = { literals: string[]; fields: Field[] };

/** Where a field stands in a hash. */
export type Span = { start: number; end: number };

/** Takes apart a text such as `scrypt$<ln>$<salt:hex>`. A `<` that starts no field is literal. */
export function parseShape(text: string): Shape {
  const parts = text.split(/<([\w+]+(?::[\w-]*)?)>/);
  const fields = parts
    .filter((_, i) => i % 2)
    .map((field) => {
      const [name, encoding] = field.split(":");
      return { name, encoding };
    });
  return { literals: parts.filter((_, i) => i % 2 === 0), fields };
}

/** The encodings, by how many characters each may hold. Numbers have none. */
const WIDEST_LAST = [undefined, "hex", "base64", "text"];

/** The UTF-16 length of so many characters at the start of a text or, if negative, at its end. */
function lengthOf(text: string, count: number): number {
  const all = Array.from(text);
  if (all.length < Math.abs(count)) return -1;
  return (count < 0 ? all.slice(count) : all.slice(0, count)).join("").length;
}

/**
 * The place of each field, or `undefined` if the literal text is not there. The widest field may hold
 * a separator, so the others are cut off from either end, and it is what is left.
 */
export function cut({ literals, fields }: Shape, text: string): Span[] | undefined {
  const [first, last] = [literals[0], literals[fields.length]];
  if (!text.startsWith(first) || !text.slice(first.length).endsWith(last)) return undefined;
  const ranks = fields.map(({ encoding, width }) => (width ? -1 : WIDEST_LAST.indexOf(encoding)));
  const widest = ranks.indexOf(Math.max(...ranks));
  const spans: Span[] = [];
  let [start, end] = [first.length, text.length - last.length];
  for (let i = 0; i < widest; i++) {
    const [rest, after, { width }] = [text.slice(start, end), literals[i + 1], fields[i]];
    const length = width ? lengthOf(rest, width) : rest.indexOf(after);
    if (length < 0 || !rest.startsWith(after, length)) return undefined;
    spans[i] = { start, end: start + length };
    start += length + after.length;
  }
  for (let i = fields.length - 1; i > widest; i--) {
    const [rest, before, { width }] = [text.slice(start, end), literals[i], fields[i]];
    const length = width ? lengthOf(rest, -width) : 0;
    const at = width ? rest.length - length - before.length : rest.lastIndexOf(before);
    if (length < 0 || at < 0 || !rest.startsWith(before, at)) return undefined;
    spans[i] = { start: start + at + before.length, end };
    end = start + at;
  }
  spans[widest] = { start, end };
  return spans;
}
