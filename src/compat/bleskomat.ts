/**
 * The API of the @bleskomat/scrypt package, on any runtime. Text is not normalised.
 *
 * @module
 */
import { type Input, toBytes } from "../base/bytes.ts";
import { checkInteger, checkOptions } from "../base/checks.ts";
import { fromBase64 } from "../base/encoding.ts";
import { randomSalt } from "../base/salt.ts";
import type { Secret } from "../base/secrets.ts";
import { MIN_KEY, malformed } from "../base/unreadable.ts";
import { checkCost } from "../scrypt/job.ts";
import { runAsync, runSync, type Steps } from "../scrypt/steps.ts";
import { bleskomat } from "../stored/formats/bleskomat.ts";
import { hashSteps } from "../stored/hash.ts";
import { ALIASES, type HashOptions, MAX_STORED, readSettings } from "../stored/options.ts";
import { readStored, type Stored } from "../stored/parse.ts";
import { Password } from "../stored/password.ts";
import { verifySteps } from "../stored/verify.ts";
import { asBuffer, type BufferOrBytes } from "./buffer.ts";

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

function readOwn(stored: string): Stored {
  const fields = readStored(stored);
  if (fields.format !== "bleskomat") throw malformed("it does not start with $scrypt$1$");
  return fields;
}

function* compareSteps(secret: Secret, password: Input, stored: string): Steps<boolean> {
  readOwn(stored);
  return !!(yield* verifySteps(
    secret,
    new Password(secret, password),
    stored,
    readSettings(FORMAT),
  ));
}

/**
 * Hashes a secret with the given salt. `keylen` defaults to 32, and `cost` to 16384.
 *
 * @throws As {@link hashSync} does, by rejecting.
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

/**
 * {@link hash}, blocking the calling thread.
 *
 * @throws `INVALID_ARGUMENT` for bad input, `LIMIT_EXCEEDED` over a limit, or `OUT_OF_MEMORY`.
 */
export function hashSync(secret: Input, salt: Input, keylen?: number, options?: Options): string {
  return runSync((mark) => hashWithSalt(mark, secret, salt, keylen, options));
}

/** Another name for {@link hash}. */
export const createHash: typeof hash = hash;

/** Another name for {@link hashSync}. */
export const createHashSync: typeof hashSync = hashSync;

/**
 * Checks a secret against a hash, comparing in constant time. A malformed hash is an error.
 *
 * @throws As {@link compareSync} does, by rejecting.
 */
export function compare(secret: Input, stored: string): Promise<boolean> {
  return runAsync((mark) => compareSteps(mark, secret, stored));
}

/**
 * {@link compare}, blocking the calling thread.
 *
 * @throws `MALFORMED_HASH`, `LIMIT_EXCEEDED`, or `INVALID_ARGUMENT` for bad input.
 */
export function compareSync(secret: Input, stored: string): boolean {
  return runSync((mark) => compareSteps(mark, secret, stored));
}

/**
 * Returns random bytes, 20 by default.
 *
 * @throws `INVALID_ARGUMENT` for bad input, or `MISSING_FEATURE` without `crypto.getRandomValues`.
 */
export function generateSalt(numBytes?: number): BufferOrBytes {
  return asBuffer(randomSalt(checkInteger(numBytes || 20, "numBytes", 1, MAX_STORED)));
}

/**
 * Writes the parts of a hash as text. As in the original, a part that is a string is base64.
 *
 * @throws `INVALID_ARGUMENT` for bad input.
 */
export function serializeHash(cost: number, salt: Input, derivedKey: Input): string {
  const bytes = (part: Input, name: string): Uint8Array =>
    typeof part === "string" ? fromBase64(part) : toBytes(part, name);
  const costs = { N: cost, r: 8, p: 1 };
  checkCost(costs);
  const key = bytes(derivedKey, "derivedKey");
  checkInteger(key.length, "the length of derivedKey", MIN_KEY);
  return bleskomat.write({ ...costs, salt: bytes(salt, "salt"), key });
}

/**
 * Splits a hash into its parts, or throws an error that says why it cannot.
 *
 * @throws `MALFORMED_HASH` if it cannot be read.
 */
export function deserializeHash(stored: string): {
  cost: number;
  derivedKey: BufferOrBytes;
  keylen: number;
  salt: BufferOrBytes;
} {
  const { N, salt, key } = readOwn(stored);
  return { cost: N, derivedKey: asBuffer(key), keylen: key.length, salt: asBuffer(salt) };
}

/**
 * A hash as {@link hash} would write it, with its base64 padded.
 *
 * @throws `MALFORMED_HASH` if it cannot be read.
 */
export function normalizeHash(stored: string): string {
  return bleskomat.write(readOwn(stored));
}
