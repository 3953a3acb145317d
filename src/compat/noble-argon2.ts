/**
 * Argon2 as @noble/hashes has it, for a bundler's alias to put in its place.
 *
 * @module
 */
import { checkLimits, checkSalt, type Job, MIN_KEY_LENGTH } from "../argon2/params.ts";
import { type Bytes, type Input, toBytes } from "../base/bytes.ts";
import { checkInteger, checkSize, MIB } from "../base/checks.ts";
import { invalid } from "../base/errors.ts";
import { checkLimit } from "../base/limits.ts";
import type { Secret } from "../base/secrets.ts";
import { copyOfKey, runAsync, runSync } from "./argon2/run.ts";
import { controlOf } from "./noble-progress.ts";
import { warnOfWrongCase } from "./wrong-case.ts";

/** The options of all six functions. Any other is ignored. */
export type ArgonOpts = {
  /** The passes over the memory. The default is 3. */
  t?: number;
  /** The memory in KiB. The default is 2^20, which is 1 GiB. */
  m?: number;
  /** The lanes. The default is 1. */
  p?: number;
  /** 16 or 19. The default is 19. */
  version?: number;
  /** The secret value K of RFC 9106. */
  key?: string | Uint8Array;
  /** The associated data X of RFC 9106. */
  personalization?: string | Uint8Array;
  /** The length of the key in bytes, from 4. The default is 32. */
  dkLen?: number;
  /** Has no effect: async work leaves the calling thread, or pauses every few milliseconds. */
  asyncTick?: number;
  /** The most memory in bytes. The default is 1 GiB. */
  maxmem?: number;
  /** Gets rising fractions, above 0 and up to 1. If it throws, the call fails with that error. */
  onProgress?: (progress: number) => void;
};

type Arguments = [password: Input, salt: Input, opts?: ArgonOpts];

const NAMES = [
  ...["t", "m", "p", "version", "key", "personalization"],
  ...["dkLen", "asyncTick", "maxmem", "onProgress"],
];

function costsOf(opts: ArgonOpts): Pick<Job, "m" | "t" | "p" | "version" | "keyLength"> {
  const { t = 3, m = 2 ** 20, p = 1, version = 19, dkLen = 32, maxmem = 1024 * MIB } = opts;
  checkInteger(p, "p", 1, 2 ** 24 - 1);
  checkInteger(t, "t", 1, 2 ** 32 - 1);
  checkInteger(m, "m, which is in KiB and needs 8 for each lane of p,", 8 * p, 2 ** 32 - 1);
  checkSize(checkInteger(dkLen, "dkLen", MIN_KEY_LENGTH), "dkLen");
  if (version !== 16 && version !== 19) throw invalid("version must be 16 or 19");
  // noble counts the memory once it is rounded down to four whole segments a lane.
  const used = 1024 * (m - (m % (4 * p)));
  checkLimit("Argon2's memory", used, "maxmem", checkInteger(maxmem, "maxmem", 0));
  checkLimits({ m, t, p }, { maxmem: Infinity, maxwork: Infinity });
  return { m, t, p, version, keyLength: dkLen };
}

function jobFor(type: Job["type"], [password, salt, opts = {}]: Arguments, secret: Secret): Job {
  if (typeof opts !== "object" || !opts || Array.isArray(opts)) {
    throw invalid("opts must be an object");
  }
  warnOfWrongCase(opts, NAMES);
  const optional = (name: "key" | "personalization"): Uint8Array | undefined => {
    const value = opts[name];
    return value === undefined ? undefined : secret(toBytes(value, name));
  };
  const job = {
    ...costsOf(opts),
    type,
    password: secret(toBytes(password, "password")),
    salt: secret(toBytes(salt, "salt")),
    secret: optional("key"),
    data: optional("personalization"),
  };
  checkSalt(job.salt);
  return job;
}

const keySync = (type: Job["type"], ...args: Arguments): Bytes =>
  runSync(controlOf(args[2]), copyOfKey, (secret) => jobFor(type, args, secret));

const keyAsync = (type: Job["type"], ...args: Arguments): Promise<Bytes> =>
  runAsync(controlOf(args[2]), copyOfKey, (secret) => jobFor(type, args, secret));

/**
 * Derives a key by Argon2id, and blocks the calling thread until it is done.
 *
 * @throws `INVALID_ARGUMENT` for bad input, `LIMIT_EXCEEDED` over a limit, or `OUT_OF_MEMORY`.
 * @example
 * ```ts
 * const key = argon2id("password", salt, { t: 3, m: 65536, p: 4 });
 * ```
 */
export function argon2id(password: Input, salt: Input, opts?: ArgonOpts): Bytes {
  return keySync("argon2id", password, salt, opts);
}

/** {@link argon2id}, by Argon2d. */
export function argon2d(password: Input, salt: Input, opts?: ArgonOpts): Bytes {
  return keySync("argon2d", password, salt, opts);
}

/** {@link argon2id}, by Argon2i. */
export function argon2i(password: Input, salt: Input, opts?: ArgonOpts): Bytes {
  return keySync("argon2i", password, salt, opts);
}

/**
 * Derives the same key as {@link argon2id}, off the calling thread where it can.
 *
 * @throws As {@link argon2id} does, by rejecting.
 * @example
 * ```ts
 * const key = await argon2idAsync("password", salt, { t: 3, m: 65536, p: 4 });
 * ```
 */
export function argon2idAsync(password: Input, salt: Input, opts?: ArgonOpts): Promise<Bytes> {
  return keyAsync("argon2id", password, salt, opts);
}

/** {@link argon2idAsync}, by Argon2d. */
export function argon2dAsync(password: Input, salt: Input, opts?: ArgonOpts): Promise<Bytes> {
  return keyAsync("argon2d", password, salt, opts);
}

/** {@link argon2idAsync}, by Argon2i. */
export function argon2iAsync(password: Input, salt: Input, opts?: ArgonOpts): Promise<Bytes> {
  return keyAsync("argon2i", password, salt, opts);
}
