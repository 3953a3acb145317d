/** Key derivation, with the signatures of scrypt-js. */
import { type Bytes, type Input, toBytes } from "../base/bytes.ts";
import { checkInteger, checkOptions, checkSize } from "../base/checks.ts";
import { CONTROL, type Control } from "../base/control.ts";
import { invalid } from "../base/errors.ts";
import { readLimits } from "../base/limits.ts";
import { secretCopy } from "../base/secret-bytes.ts";
import type { Secret } from "../base/secrets.ts";
import { type Cost, checkCost, checkLimits, LIMITS, type Limits } from "./job.ts";
import { runAsync, runSync, type Steps } from "./steps.ts";

/** Checks the arguments of one derivation, and asks for it. */
function* scryptSteps(
  secret: Secret,
  password: Input,
  salt: Input,
  cost: Cost,
  dkLen: number,
  limits: Limits,
): Steps<Bytes> {
  if (typeof cost.r !== "number" && dkLen === undefined) {
    throw invalid(
      "the arguments must be password, salt, N, r, p and dkLen: for node:crypto's, import uniscrypt/node",
    );
  }
  checkCost(cost);
  checkSize(checkInteger(dkLen, "dkLen", 1), "dkLen");
  const key = yield {
    ...cost,
    dkLen,
    maxmem: checkLimits(cost, readLimits(limits)),
    password: secret(toBytes(password, "password")),
    salt: secret(toBytes(salt, "salt")),
  };
  return secretCopy(key);
}

/**
 * Derives a key with scrypt (RFC 7914), off the calling thread where it can.
 *
 * @param N The cost, a power of two from 2. The table takes 128·N·r bytes.
 * @param r The block size.
 * @param p The number of independent lanes.
 * @param dkLen The length of the key in bytes.
 * @param progress A progress callback, or an object of controls and limits.
 * @throws As {@link syncScrypt} does, by rejecting. It also rejects with `BUSY` or `CANCELLED`, or
 * the reason of its signal.
 * @example
 * ```ts
 * const key = await scrypt("password", salt, 2 ** 17, 8, 1, 32, (done) => console.log(done));
 * ```
 */
export function scrypt(
  password: Input,
  salt: Input,
  N: number,
  r: number,
  p: number,
  dkLen: number,
  progress?: Control["onProgress"] | (Control & Limits),
): Promise<Bytes> {
  // scrypt-js takes any falsy value for "no callback".
  const options: Control & Limits =
    typeof progress === "function" ? { onProgress: progress } : progress || {};
  return runAsync((secret) => {
    const limits = checkOptions(options, [...CONTROL, ...LIMITS]);
    return scryptSteps(secret, password, salt, { N, r, p }, dkLen, limits);
  }, options);
}

/**
 * Derives the same key as {@link scrypt}, and blocks the calling thread until it is done.
 *
 * @throws `INVALID_ARGUMENT` for bad input, `LIMIT_EXCEEDED` over a limit, or `OUT_OF_MEMORY`.
 * @example
 * ```ts
 * const key = syncScrypt("password", salt, 2 ** 14, 8, 1, 32);
 * ```
 */
export function syncScrypt(
  password: Input,
  salt: Input,
  N: number,
  r: number,
  p: number,
  dkLen: number,
  limits?: Limits,
): Bytes {
  // scrypt-js ignores a seventh argument, and its callers pass the one that `scrypt` would get.
  const given = typeof limits === "function" ? {} : limits || {};
  return runSync((secret) =>
    scryptSteps(secret, password, salt, { N, r, p }, dkLen, checkOptions(given, LIMITS)),
  );
}
