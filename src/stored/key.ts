/** From a password to the key that a hash stores. */
import { toBytes } from "../base/bytes.ts";
import { secretCopy } from "../base/secret-bytes.ts";
import type { Secret } from "../base/secrets.ts";
import type { Steps } from "../scrypt/steps.ts";
import type { Codec, Fields } from "./codec.ts";
import { FORMATS, type Format } from "./formats/index.ts";
import type { HashSettings } from "./options.ts";
import { formFor, type Password } from "./password.ts";

/** What to try on a hash in a format: each spelling, with the pepper. The first is what is written. */
export function candidates(
  secret: Secret,
  password: Password,
  settings: HashSettings,
  format: Format,
): Uint8Array[] {
  const spellings = password.spellings(formFor(settings, FORMATS[format]));
  const pepper = secret(toBytes(settings.pepper, "pepper"));
  return spellings.map((bytes) => secret(secretCopy(bytes, pepper)));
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
