/** Reads a hash by a layout that is stated as data. */

import { fromEitherBase64, fromHex } from "../../base/encoding.ts";
import type { Secret } from "../../base/secrets.ts";
import { utf8 } from "../../base/text.ts";
import { malformed } from "../../base/unreadable.ts";
import type { Call } from "../../pool/call.ts";
import type { HashSettings } from "../../stored/options.ts";
import { DIGESTS } from "../pbkdf2.ts";
import { bcryptReading } from "../readers/bcrypt.ts";
import { comparing, type KeyPlace, type OldHash, type Reading } from "../readers/old-hash.ts";
import { pbkdf2Reading } from "../readers/pbkdf2.ts";
import { scryptReading } from "../readers/scrypt.ts";
import type { CheckedLayout } from "./check.ts";
import { doubtOf, strayName } from "./doubts.ts";
import { evaluate, isTooLarge, measure, NOTHING, type Values } from "./evaluate.ts";
import { BLOCKS, passesReading } from "./passes.ts";
import { provesWhole } from "./proof.ts";
import { cut, type Span } from "./shape.ts";

/** The bytes of a field's text, by the name of its encoding. Each throws if the text is not valid. */
export const DECODERS: Record<string, (text: string) => Uint8Array> = {
  hex: fromHex,
  // Some programs write `.` for `+`.
  base64: (text) => fromEitherBase64(text.replace(/\./g, "+")),
  text: utf8,
};

/** What a layout is read with. `secret` marks bytes to be wiped, and `siteSecret` is `<secret>`. */
export type Context = { settings: HashSettings; secret: Secret; siteSecret?: Uint8Array };

/** What the fields of a hash hold, and what the layout says beside them. */
type Held = Record<"N" | "r" | "p" | "iterations", number> &
  Record<"salt" | "key", Uint8Array> & { bcrypt: string; keyPlace?: KeyPlace };

/** The bytes of a field that are the key. In a joined one, the rest are the salt. */
function keyRange(name: string, length: number, layout: CheckedLayout): [number, number] {
  const { saltlength, digest = "md5" } = layout;
  if (name === "key") return [0, length];
  if (name === "salt+key") return [saltlength as number, length];
  return [0, saltlength ? Math.max(0, length - saltlength) : DIGESTS[digest].outputLen];
}

function heldBy(layout: CheckedLayout, text: string, spans: Span[], secret: Secret): Held {
  const { N = 0, r = 0, p = 0, iterations = 1, salt = "" } = layout;
  const held: Held = { N, r, p, iterations, salt: utf8(salt), key: NOTHING, bcrypt: "" };
  layout.shape.fields.forEach(({ name, encoding }, i) => {
    const field = text.slice(spans[i].start, spans[i].end);
    if (
      encoding === "base64" &&
      field.includes(".") &&
      layout.shape.literals.join("").includes(".")
    ) {
      throw malformed("a field is not valid base64");
    }
    if (name === "bcrypt") {
      held.bcrypt = field;
    } else if (!encoding) {
      if (!/^\d+$/.test(field)) throw malformed(`its ${name} is not a number`);
      Object.assign(held, name === "ln" ? { N: 2 ** +field } : { [name]: +field });
    } else if (name === "salt") {
      held.salt = DECODERS[encoding](field);
    } else {
      const bytes = secret(DECODERS[encoding](field));
      const [from, to] = keyRange(name, bytes.length, layout);
      held.key = bytes.subarray(from, to);
      held.keyPlace = { ...spans[i], isHex: encoding === "hex", from, to };
      if (name !== "key") held.salt = from ? bytes.slice(0, from) : bytes.slice(to);
    }
  });
  return held;
}

/** The reading by scrypt, PBKDF2 or bcrypt, which take what the templates give. */
function slowReading(
  { family, digest = "md5", input, saltInput }: CheckedLayout,
  held: Held,
  known: Pick<Values, "salt" | "secret">,
  settings: HashSettings,
): Reading {
  const { iterations, key } = held;
  function withSalt(salt: Uint8Array): Reading {
    if (family === "scrypt") return scryptReading({ ...held, salt }, settings);
    if (family === "pbkdf2") return pbkdf2Reading(digest, iterations, salt, key);
    return bcryptReading(held.bcrypt);
  }
  /** What the algorithm takes as its password, and its reading with the salt that it takes. */
  function prepare(password: Uint8Array, call: Call): [Uint8Array, Reading] | [] {
    const values = { ...known, password, digest: NOTHING };
    const size = measure([...input, ...saltInput], values);
    if (size.blocks + size.length / 64 > BLOCKS.most || isTooLarge(size)) return [];
    const [bytes, salt] = [input, saltInput].map((template) => {
      const made = evaluate(template, values);
      return made && call.secret(made);
    });
    return bytes && salt ? [bytes, withSalt(salt)] : [];
  }

  const { costs, cost, isQuick, keyed } = withSalt(known.salt);
  if (!keyed) {
    const matches: Reading["matches"] = async (password, call) => {
      const [bytes, reading] = prepare(password, call);
      return !!bytes && !!(await reading?.matches(bytes, call));
    };
    return { costs, matches };
  }
  const derive: typeof keyed.derive = async (password, call) => {
    const [bytes, reading] = prepare(password, call);
    return bytes && reading?.keyed?.derive(bytes, call);
  };
  return { costs, cost, isQuick, ...comparing({ ...keyed, derive }) };
}

/** The length of a key's field, less any padding, and the narrowest encoding that it is valid in. */
const keyLook = (field: string): string =>
  `<${field.replace(/=+$/, "").length} ${/^[\da-f]+$/i.test(field) ? "hex" : "base64"}>`;

/**
 * Reads a hash by a layout. It is `undefined` if it has not the layout's literal text.
 *
 * @throws `MALFORMED_HASH` if a field is malformed, and `LIMIT_EXCEEDED` if the costs are too high.
 */
export function readingBy(
  layout: CheckedLayout,
  text: string,
  { settings, secret, siteSecret = NOTHING }: Context,
): (Pick<OldHash, "keyPlace" | "look" | "doubt"> & { reading: Reading }) | undefined {
  const spans = cut(layout.shape, text);
  if (!spans) return undefined;
  const held = heldBy(layout, text, spans, secret);
  const known = { salt: held.salt, secret: siteSecret };
  const reading =
    layout.family === "digest" || layout.family === "hmac"
      ? passesReading(layout, held.iterations, held.key, known)
      : slowReading(layout, held, known, settings);
  const proves = (password: Uint8Array): boolean => provesWhole(layout, { ...known, password });
  const { keyPlace } = held;
  const name = strayName(layout.shape, text, spans);
  const look =
    keyPlace &&
    [name, keyLook(text.slice(keyPlace.start, keyPlace.end))].filter(Boolean).join(" … ");
  return {
    reading: { ...reading, proves },
    keyPlace,
    look,
    doubt: doubtOf(layout.shape, text, spans),
  };
}
