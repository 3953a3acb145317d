/** The check that a layout's shape can be right. */
import { invalid } from "../../base/errors.ts";
import { checkText } from "../../base/text.ts";
import { MAX_STORED } from "../../stored/options.ts";
import type { Layout } from "./layout.ts";
import { type Field, parseShape, type Shape } from "./shape.ts";

/** Each field of a shape: what it gives, and the encodings that it may have. */
const FIELDS: Record<string, { gives: string[]; encodings?: string[] }> = {
  key: { gives: ["key"], encodings: ["hex", "base64"] },
  salt: { gives: ["salt"], encodings: ["hex", "base64", "text"] },
  "salt+key": { gives: ["salt", "key"], encodings: ["hex", "base64"] },
  "key+salt": { gives: ["salt", "key"], encodings: ["hex", "base64"] },
  bcrypt: { gives: ["key"] },
  N: { gives: ["N"] },
  ln: { gives: ["N"] },
  r: { gives: ["r"] },
  p: { gives: ["p"] },
  iterations: { gives: ["iterations"] },
};

const BCRYPT_LENGTH = 60;

function checkField({ name: field, encoding }: Field, name: string): void {
  const names = Object.keys(FIELDS);
  if (!names.includes(field)) {
    throw invalid(`${name} has the unknown field <${field}>: use ${names.join(", ")}`);
  }
  const { encodings } = FIELDS[field];
  if (encodings ? !encodings.includes(encoding ?? "") : encoding !== undefined) {
    const right = encodings?.map((each) => `<${field}:${each}>`) ?? [`<${field}>`];
    throw invalid(`in ${name}, write ${right.join(" or ")}`);
  }
}

/** Gives a width to each field that must do without a separator. */
function setWidths(
  { literals, fields }: Shape,
  saltlength: number | undefined,
  name: string,
): void {
  for (const field of fields) if (field.name === "bcrypt") field.width = BCRYPT_LENGTH;
  for (let i = 1; i < fields.length; i++) {
    if (literals[i]) continue;
    const pair = [fields[i - 1], fields[i]];
    const salt = pair.find(({ encoding }) => encoding === "text");
    const key = pair.find((field) => field.name === "key" || field.name === "bcrypt");
    if (!salt || !key || !(saltlength || key.width)) {
      throw invalid(`${name} has two fields with nothing between: see <salt+key:…> and saltlength`);
    }
    salt.width = saltlength;
  }
}

/**
 * Checks a layout's shape, and lists what its fields give.
 *
 * @throws `INVALID_ARGUMENT`, which calls the layout `name`.
 */
export function checkShape(
  given: Partial<Layout>,
  isDigest: boolean,
  name: string,
): { shape: Shape; gives: string[] } {
  const { saltlength, algorithm } = given;
  // White space around a stored hash is ignored.
  const shape = parseShape(checkText(given.shape, `${name}.shape`, MAX_STORED).trim());
  setWidths(shape, saltlength, `${name}.shape`);
  for (const field of shape.fields) checkField(field, `${name}.shape`);

  const has = (field: string): boolean => shape.fields.some((each) => each.name === field);
  if (has("bcrypt") !== (algorithm === "bcrypt")) {
    throw invalid(`${name} must have both the field <bcrypt> and the algorithm bcrypt, or neither`);
  }
  if (!saltlength && (has("salt+key") || (has("key+salt") && !isDigest))) {
    throw invalid(`${name} needs saltlength, to part its salt from its key`);
  }
  const touchesKey = shape.fields.some(({ encoding, width }) => encoding && width);
  if (saltlength && !(has("salt+key") || has("key+salt") || touchesKey)) {
    throw invalid(`${name} has saltlength, which is only for a salt that is joined to the key`);
  }
  return { shape, gives: shape.fields.flatMap((field) => FIELDS[field.name].gives) };
}
