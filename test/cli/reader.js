import { scrypt } from "../../src/hasher/algorithms/scrypt.ts";
import { readSettings } from "../../src/stored/options.ts";

/** What `inspect` reads with when no policy is stated: these checked hints, and scrypt's options. */
export function readerWith(hints, options) {
  const settings = readSettings(options);
  return { algorithm: scrypt(settings), settings, previous: { ...hints, peppers: [] } };
}
