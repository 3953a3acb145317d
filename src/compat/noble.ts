/**
 * `scrypt` and `scryptAsync` as @noble/hashes has them, for a bundler's alias to put in their place.
 *
 * @module
 */
import { type Bytes, type Input, toBytes } from "../base/bytes.ts";
import { checkInteger, checkSize } from "../base/checks.ts";
import { invalid, overLimit } from "../base/errors.ts";
import { secretCopy } from "../base/secret-bytes.ts";
import type { Secret } from "../base/secrets.ts";
import { checkCost, checkLimits } from "../scrypt/job.ts";
import { runAsync, runSync, type Steps } from "../scrypt/steps.ts";
import { controlOf } from "./noble-progress.ts";
import { warnOfWrongCase } from "./wrong-case.ts";

/** The options of both functions. Any other is ignored. */
export type ScryptOpts = {
  /** The cost, a power of two from 2. */
  N: number;
  /** The block size. */
  r: number;
  /** The number of lanes. */
  p: number;
  /** The length of the key in bytes. The default is 32. */
  dkLen?: number;
  /** Has no effect: async work leaves the calling thread, or pauses every few milliseconds. */
  asyncTick?: number;
  /** The most bytes that 128·r·(N + p) may be. The default is just over 1 GiB. */
  maxmem?: number;
  /** Gets rising fractions, above 0 and up to 1. If it throws, the call fails with that error. */
  onProgress?: (progress: number) => void;
};

/** Room for N = 2^20 with r = 8. */
const DEFAULT_MAXMEM = 2 ** 30 + 2048;

function* keySteps(secret: Secret, password: Input, salt: Input, opts: ScryptOpts): Steps<Bytes> {
  if (!opts) throw invalid("opts must be an object with N, r and p");
  warnOfWrongCase(opts, ["N", "r", "p", "dkLen", "asyncTick", "maxmem", "onProgress"]);
  const { N, r, p, dkLen = 32, maxmem = DEFAULT_MAXMEM } = opts;
  const cost = { N, r, p };
  checkCost(cost);
  checkSize(checkInteger(dkLen, "dkLen", 1), "dkLen");
  // Newer versions of noble count one block more. This count refuses nothing that any accepts.
  const needed = 128 * r * (N + p);
  if (needed > checkInteger(maxmem, "maxmem", 0)) {
    throw overLimit(`these costs need ${needed} bytes, over the limit of ${maxmem}: raise maxmem`);
  }
  const key = yield {
    ...cost,
    dkLen,
    maxmem: checkLimits(cost, { maxmem }),
    password: secret(toBytes(password, "password")),
    salt: secret(toBytes(salt, "salt")),
  };
  return secretCopy(key);
}

/**
 * Derives a key, and blocks the calling thread until it is done.
 *
 * @throws `INVALID_ARGUMENT` for bad input, `LIMIT_EXCEEDED` over a limit, or `OUT_OF_MEMORY`.
 * @example
 * ```ts
 * const key = scrypt("password", salt, { N: 2 ** 16, r: 8, p: 1, dkLen: 32 });
 * ```
 */
export function scrypt(password: Input, salt: Input, opts: ScryptOpts): Bytes {
  return runSync((secret) => keySteps(secret, password, salt, opts), controlOf(opts));
}

/**
 * Derives the same key as {@link scrypt}, off the calling thread where it can.
 *
 * @throws As {@link scrypt} does, by rejecting.
 * @example
 * ```ts
 * const key = await scryptAsync("password", salt, { N: 2 ** 18, r: 1, p: 8 });
 * ```
 */
export function scryptAsync(password: Input, salt: Input, opts: ScryptOpts): Promise<Bytes> {
  return runAsync((secret) => keySteps(secret, password, salt, opts), controlOf(opts));
}
