/** Hashes passwords for storage. */
import type { Input } from "../base/bytes.ts";
import { checkSize } from "../base/checks.ts";
import { CONTROL, type Control } from "../base/control.ts";
import { randomSalt } from "../base/salt.ts";
import type { Secret } from "../base/secrets.ts";
import { warnOnce } from "../base/warn.ts";
import { checkLimits } from "../scrypt/job.ts";
import { runAsync, runSync, type Steps } from "../scrypt/steps.ts";
import { FORMATS } from "./formats/index.ts";
import { candidates, storedKey } from "./key.ts";
import { type HashSettings, MAX_STORED, readSettings, type SharedOptions } from "./options.ts";
import { Password } from "./password.ts";

/** Refuses settings that `hash` cannot use, and returns the `maxmem` in force. */
export function checkWritable({ format, params, limits }: HashSettings): number {
  const maxmem = checkLimits(params, limits);
  const salt = new Uint8Array(params.saltlength);
  const blank = FORMATS[format].write({ ...params, salt, key: new Uint8Array(params.hashlength) });
  checkSize(blank.length, "the hash that hashlength and saltlength give", MAX_STORED);
  return maxmem;
}

/** Hashes a password, with a random salt unless one of the settings' length is given. */
export function* hashSteps(
  secret: Secret,
  given: Input | Password,
  settings: HashSettings,
  givenSalt?: Uint8Array,
): Steps<string> {
  const { params } = settings;
  const codec = FORMATS[settings.format];
  const maxmem = checkWritable(settings);
  const password = given instanceof Password ? given : new Password(secret, given);
  const [bytes] = candidates(secret, password, settings, settings.format);
  if (settings.pepperIsUnset) {
    warnOnce('pepper is undefined, so hashes get none: set it, or pass "" if that is meant');
  }
  const salt = givenSalt ?? randomSalt(params.saltlength, codec.saltCharacters);
  const fields = { ...params, salt, key: new Uint8Array(params.hashlength) };
  return codec.write({ ...fields, key: secret(yield* storedKey(bytes, codec, fields, maxmem)) });
}

/**
 * Hashes a password with a random salt. The result holds all that `verify` needs but the pepper.
 *
 * @throws As {@link hashSync} does, by rejecting. It also rejects with `BUSY` or `CANCELLED`, or
 * the reason of its signal.
 * @example
 * ```ts
 * const stored = await hash("correct horse"); // "$scrypt$n=32768,r=8,p=3$…$…"
 * ```
 */
export function hash(password: Input, options?: SharedOptions & Control): Promise<string> {
  return runAsync((secret) => hashSteps(secret, password, readSettings(options, CONTROL)), options);
}

/**
 * {@link hash}, blocking the calling thread.
 *
 * @throws `INVALID_ARGUMENT` for bad input, `LIMIT_EXCEEDED` over a limit, or `OUT_OF_MEMORY`.
 * Without `crypto.getRandomValues`, `MISSING_FEATURE`.
 * @example
 * ```ts
 * const stored = hashSync("correct horse");
 * ```
 */
export function hashSync(password: Input, options?: SharedOptions): string {
  return runSync((secret) => hashSteps(secret, password, readSettings(options)));
}
