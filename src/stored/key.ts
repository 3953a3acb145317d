/** From a password to the key that a hash stores. */
import { concatBytes } from "@noble/hashes/utils.js";
import { type Input, toBytes } from "../bytes.ts";
import type { Secret, Steps } from "../scrypt/steps.ts";
import { normalize, utf8 } from "../text.ts";
import type { Codec, Fields } from "./codec.ts";
import type { Settings } from "./options.ts";

/** The Unicode form that passwords are put in, for a format, or `false` for none. */
export const formFor = (
  { normalize }: Pick<Settings, "normalize">,
  codec?: Pick<Codec, "normalize">,
): string | false => normalize ?? codec?.normalize ?? "NFC";

/** A text in a Unicode form, or as it is for none. */
export const inForm = (text: string, form: string | false): string =>
  form ? normalize(text, "password", form) : text;

/** The peppered bytes of a password: normalised, and then, if that differs, as it was typed. */
export function spellings(
  secret: Secret,
  password: Input,
  settings: Settings,
  codec: Codec,
): Uint8Array[] {
  const forms = [secret(toBytes(password, "password"))];
  if (typeof password === "string") {
    const normal = inForm(password, formFor(settings, codec));
    if (normal !== password) forms.unshift(secret(utf8(normal)));
  }
  const pepper = secret(toBytes(settings.pepper, "pepper"));
  return forms.map((bytes) => secret(concatBytes(bytes, pepper)));
}

/** The key that `password` gives with these costs, this salt and this length of key. */
export function* storedKey(
  password: Uint8Array,
  { seal }: Pick<Codec, "seal">,
  fields: Fields,
  maxmem: number,
  share = 1,
): Steps<Uint8Array> {
  const { N, r, p, salt, key } = fields;
  const derived = yield {
    password,
    salt,
    N,
    r,
    p,
    dkLen: seal?.dkLen ?? key.length,
    maxmem,
    share,
  };
  return seal ? seal.apply(derived, fields) : derived;
}
