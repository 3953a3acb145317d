/** A layout's shape: literal text and named fields. It is never a pattern, and cuts in linear time. */

/** A field, as in `<salt:hex>`. */
export type Field = { name: string; encoding?: string };

/** A text taken apart. `literals` has one more than `fields`: what stands before, between and after. */
export type Template = { literals: string[]; fields: Field[] };

/** Takes apart a text such as `scrypt$<ln>$<salt:hex>`. A `<` that starts no field is literal. */
export function readTemplate(text: string): Template {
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

/**
 * The text of each field, or `undefined` if the literal text is not there. The widest field may hold
 * a separator, so the others are cut off from either end, and it is what is left.
 */
export function cut({ literals, fields }: Template, text: string): string[] | undefined {
  const [first, last] = [literals[0], literals[fields.length]];
  if (!text.startsWith(first) || !text.slice(first.length).endsWith(last)) return undefined;
  const widths = fields.map(({ encoding }) => WIDEST_LAST.indexOf(encoding));
  const widest = widths.indexOf(Math.max(...widths));
  const values: string[] = [];
  let rest = text.slice(first.length, text.length - last.length);
  for (let i = 0; i < widest; i++) {
    const end = rest.indexOf(literals[i + 1]);
    if (end < 0) return undefined;
    values[i] = rest.slice(0, end);
    rest = rest.slice(end + literals[i + 1].length);
  }
  for (let i = fields.length - 1; i > widest; i--) {
    const start = rest.lastIndexOf(literals[i]);
    if (start < 0) return undefined;
    values[i] = rest.slice(start + literals[i].length);
    rest = rest.slice(0, start);
  }
  values[widest] = rest;
  return values;
}
