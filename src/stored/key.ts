/** From a password to the key that a hash stores. */
import { concatBytes } from "@noble/hashes/utils.js";
import { type Input, toBytes } from "../bytes.ts";
import type { Secret, Steps } from "../scrypt/steps.ts";
import { normalize, utf8 } from "../text.ts";
import type { Codec, Fields } from "./codec.ts";
import type { Settings } from "./options.ts";

/** The peppered bytes of a password: normalised, and then, if that differs, as it was typed. */
export function spellings(
  secret: Secret,
  password: Input,
  settings: Settings,
  codec?: Pick<Codec, "normalize">,
): Uint8Array[] {
  const forms = [secret(toBytes(password, "password"))];
  const form = settings.normalize ?? codec?.normalize ?? "NFC";
  if (form && typeof password === "string") {
    const normal = normalize(password, "password", form);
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
