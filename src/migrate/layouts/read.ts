/** Reads a hash by a layout that is stated as data. */
import { md5, sha1 } from "@noble/hashes/legacy.js";
import { sha256, sha512 } from "@noble/hashes/sha2.js";
import { concatBytes } from "@noble/hashes/utils.js";
import { equalBytes } from "../../bytes.ts";
import type { Secret } from "../../scrypt/steps.ts";
import { fromEitherBase64, fromHex } from "../../stored/encoding.ts";
import type { HashSettings } from "../../stored/options.ts";
import { malformed } from "../../stored/unreadable.ts";
import { utf8 } from "../../text.ts";
import type { Digest } from "../pbkdf2.ts";
import type { Reading } from "../readers/old-hash.ts";
import { pbkdf2Reading } from "../readers/pbkdf2.ts";
import { scryptReading } from "../readers/scrypt.ts";
import type { CheckedLayout } from "./check.ts";
import { cut, type Template } from "./shape.ts";

const PLAIN_DIGESTS = { md5, sha1, sha256, sha512 };

/** The bytes of a field's text, by the name of its encoding. Each throws if the text is not valid. */
export const DECODERS: Record<string, (text: string) => Uint8Array> = {
  hex: fromHex,
  base64: fromEitherBase64,
  text: utf8,
};

type Values = Record<"N" | "r" | "p" | "iterations", number> & Record<"salt" | "key", Uint8Array>;

/** What the fields of a hash hold, and what the layout says beside them. */
function valuesOf(layout: CheckedLayout, texts: string[]): Values {
  const { N = 0, r = 0, p = 0, iterations = 0, saltlength } = layout;
  const values = { N, r, p, iterations, salt: utf8(layout.salt ?? ""), key: utf8("") };
  layout.shape.fields.forEach(({ name, encoding }, i) => {
    if (!encoding) {
      if (!/^\d+$/.test(texts[i])) throw malformed(`its ${name} is not a number`);
      Object.assign(values, name === "ln" ? { N: 2 ** +texts[i] } : { [name]: +texts[i] });
      return;
    }
    const bytes = DECODERS[encoding](texts[i]);
    const both = { salt: bytes.subarray(0, saltlength), key: bytes.subarray(saltlength) };
    Object.assign(values, name === "salt+key" ? both : { [name]: bytes });
  });
  return values;
}

/** What a layout's `input` makes of a password and a salt. */
export function inputBytes(
  { literals, fields }: Template,
  password: Uint8Array,
  salt: Uint8Array,
  secret: Secret,
): Uint8Array {
  const [first, ...others] = literals.map((literal) => secret(utf8(literal)));
  const rest = fields.flatMap(({ name }, i) => [name === "salt" ? salt : password, others[i]]);
  return secret(concatBytes(first, ...rest));
}

function digestReading(name: keyof typeof PLAIN_DIGESTS, key: Uint8Array): Reading {
  const digest = PLAIN_DIGESTS[name];
  if (key.length !== digest.outputLen) throw malformed(`its key is not a whole ${name} digest`);
  return {
    costs: "none",
    isQuick: true,
    matches: async (input, call) => equalBytes(call.secret(digest(input)), key),
  };
}

function readingOf({ algorithm }: CheckedLayout, values: Values, settings: HashSettings): Reading {
  const { iterations, salt, key } = values;
  if (algorithm === "scrypt") return scryptReading(values, settings);
  const [, digest] = algorithm.split("-");
  return digest
    ? pbkdf2Reading(digest as Digest, iterations, salt, key)
    : digestReading(algorithm as keyof typeof PLAIN_DIGESTS, key);
}

/**
 * Reads a hash by a layout. `undefined` if it has not the layout's literal text; an error if a field
 * is malformed, or the costs are too high.
 */
export function readByLayout(
  layout: CheckedLayout,
  text: string,
  settings: HashSettings,
): Reading | undefined {
  const texts = cut(layout.shape, text);
  if (!texts) return undefined;
  const values = valuesOf(layout, texts);
  const reading = readingOf(layout, values, settings);
  return {
    ...reading,
    matches: (password, call) =>
      reading.matches(inputBytes(layout.input, password, values.salt, call.secret), call),
  };
}
