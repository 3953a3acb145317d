/**
 * The API of the @bleskomat/scrypt package, on any runtime. Text is not normalised.
 *
 * @module
 */
import { type Input, toBytes } from "../bytes.ts";
import { checkInteger, checkOptions } from "../checks.ts";
import { runAsync, runSync, type Secret, type Steps } from "../scrypt/steps.ts";
import { hashSteps } from "../stored/hash.ts";
import { ALIASES, type HashOptions, MAX_STORED, MIN_KEY, readSettings } from "../stored/options.ts";
import { readStored } from "../stored/parse.ts";
import { randomSalt } from "../stored/salt.ts";
import { malformed } from "../stored/unreadable.ts";
import { verifySteps } from "../stored/verify.ts";
import { asBuffer, type Bytes } from "./buffer.ts";

type Options = Pick<
  HashOptions,
  "cost" | "blockSize" | "parallelization" | "N" | "r" | "p" | "maxmem"
>;

const FORMAT: HashOptions = { format: "bleskomat", normalize: false };

function hashWithSalt(
  secret: Secret,
  password: Input,
  salt: Input,
  keylen: number | undefined,
  options: Options | undefined,
): Steps<string> {
  const given = checkOptions(options, [...ALIASES.flat(), "maxmem"]);
  const hashlength = checkInteger(keylen || 32, "keylen", MIN_KEY, MAX_STORED);
  const settings = readSettings({ ...given, ...FORMAT, hashlength });
  const bytes = toBytes(salt, "salt");
  settings.params.saltlength = bytes.length;
  return hashSteps(secret, password, settings, bytes);
}

function compareSteps(secret: Secret, password: Input, stored: string): Steps<boolean> {
  if (readStored(stored).format !== "bleskomat")
    throw malformed("it does not start with $scrypt$1$");
  return verifySteps(secret, password, stored, readSettings(FORMAT));
}

/**
 * Hashes a secret with the given salt. `keylen` defaults to 32, and `cost` to 16384.
 *
 * @example
 * ```ts
 * const stored = await hash("super secret", generateSalt());
 * ```
 */
export function hash(
  secret: Input,
  salt: Input,
  keylen?: number,
  options?: Options,
): Promise<string> {
  return runAsync((mark) => hashWithSalt(mark, secret, salt, keylen, options));
}

/** {@link hash}, blocking the calling thread. */
export function hashSync(secret: Input, salt: Input, keylen?: number, options?: Options): string {
  return runSync((mark) => hashWithSalt(mark, secret, salt, keylen, options));
}

/** Checks a secret against a hash, comparing in constant time. A malformed hash is an error. */
export function compare(secret: Input, stored: string): Promise<boolean> {
  return runAsync((mark) => compareSteps(mark, secret, stored));
}

/** {@link compare}, blocking the calling thread. */
export function compareSync(secret: Input, stored: string): boolean {
  return runSync((mark) => compareSteps(mark, secret, stored));
}

/** Returns random bytes, 20 by default. */
export function generateSalt(numBytes?: number): Bytes {
  return asBuffer(randomSalt(checkInteger(numBytes || 20, "numBytes", 1, MAX_STORED)));
}
