import { fromBase64, toPaddedBase64 } from "../../base/encoding.ts";
import { log2 } from "../../scrypt/job.ts";
import type { Codec } from "../codec.ts";

/** `$scrypt$1$14$salt$key`, from @bleskomat/scrypt. */
export const bleskomat: Codec = {
  shape: /^\$scrypt\$1\$(\d+)\$([^$]*)\$([^$]*)$/,
  read: (ln, salt, key) => ({
    N: 2 ** +ln,
    r: 8,
    p: 1,
    salt: fromBase64(salt),
    key: fromBase64(key),
  }),
  write: ({ N, salt, key }) =>
    `$scrypt$1$${log2(N)}$${toPaddedBase64(salt)}$${toPaddedBase64(key)}`,
  // Its reader keeps Node's default memory limit, which N = 2^15 is over.
  defaults: { N: 16384 },
  fixed: { r: 8, p: 1 },
};
