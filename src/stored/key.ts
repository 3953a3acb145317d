/** From a password to the key that a hash stores. */
import { concatBytes } from "@noble/hashes/utils.js";
import { equalBytes, toBytes } from "../bytes.ts";
import type { Secret, Steps } from "../scrypt/steps.ts";
import type { Codec, Fields } from "./codec.ts";
import { FORMATS, type Format } from "./formats/index.ts";
import { storedLimits } from "./limits.ts";
import type { Settings } from "./options.ts";
import type { Stored } from "./parse.ts";
import { formFor, type Password } from "./password.ts";

/** What to try on a hash in a format: each spelling with each pepper. The first is what is written. */
export function candidates(
  secret: Secret,
  password: Password,
  settings: Settings,
  format: Format,
  peppers: Uint8Array[] = [secret(toBytes(settings.pepper, "pepper"))],
): Uint8Array[] {
  const spellings = password.spellings(formFor(settings, FORMATS[format]));
  return peppers.flatMap((pepper) => spellings.map((bytes) => secret(concatBytes(bytes, pepper))));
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

/** Whether any of the candidates gives a hash's key. It stops at the first that does. */
export function* anyMatches(
  secret: Secret,
  tries: Uint8Array[],
  stored: Stored,
  settings: Settings,
): Steps<boolean> {
  const { maxmem } = storedLimits(settings);
  for (const bytes of tries) {
    const key = yield* storedKey(bytes, FORMATS[stored.format], stored, maxmem, 1 / tries.length);
    if (equalBytes(secret(key), stored.key)) return true;
  }
  return false;
}
