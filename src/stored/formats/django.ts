import { ALPHANUMERIC, fromBase64, toAscii, toPaddedBase64 } from "../../base/encoding.ts";
import { utf8 } from "../../base/text.ts";
import type { Codec } from "../codec.ts";

/** `scrypt$16384$salt$8$1$key`, from Django. */
export const django: Codec = {
  shape: /^scrypt\$(\d+)\$([^$]*)\$(\d+)\$(\d+)\$([^$]*)$/,
  read: (N, salt, r, p, key) => ({ N: +N, r: +r, p: +p, salt: utf8(salt), key: fromBase64(key) }),
  write: ({ N, r, p, salt, key }) =>
    `scrypt$${N}$${toAscii(salt)}$${r}$${p}$${toPaddedBase64(key)}`,
  // Django keeps OpenSSL's default memory limit, which N = 2^15 is over.
  defaults: { N: 16384, p: 5 },
  fixed: { hashlength: 64 },
  saltCharacters: ALPHANUMERIC,
};
