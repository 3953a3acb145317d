/**
 * `scrypt` and `scryptSync` as node:crypto has them, on any runtime.
 *
 * @module
 */
import { isArrayBuffer, toBytes } from "../base/bytes.ts";
import { checkInteger, checkSize, MIB } from "../base/checks.ts";
import { invalid, overLimit } from "../base/errors.ts";
import { secretCopy } from "../base/secret-bytes.ts";
import type { Secret } from "../base/secrets.ts";
import { type Cost, checkCost, checkLimits, type Job } from "../scrypt/job.ts";
import { runAsync, runSync, type Steps } from "../scrypt/steps.ts";
import { ALIASES, type HashOptions } from "../stored/options.ts";
import { asBuffer, type BufferOrBytes } from "./buffer.ts";
import { callBack } from "./callback.ts";
import { warnOfWrongCase } from "./wrong-case.ts";

/** Text, which is encoded as UTF-8, or anything that holds bytes. */
type BinaryLike = string | ArrayBufferView | ArrayBufferLike;

/** N is 16384, r is 8, p is 1 and `maxmem` is 32 MiB, unless they are given and are not 0. */
type Options = Pick<
  HashOptions,
  "N" | "r" | "p" | "cost" | "blockSize" | "parallelization" | "maxmem"
>;

type Callback = (error: Error | null, derivedKey: BufferOrBytes) => void;

/** Text as it is, or a view of the bytes. */
function viewOf(input: BinaryLike, name: string): string | Uint8Array {
  if (typeof input === "string") return input;
  if (isArrayBuffer(input)) return new Uint8Array(input);
  if (ArrayBuffer.isView(input))
    return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  throw invalid(`${name} must be a string, an ArrayBuffer, a typed array or a DataView`);
}

function readCost(options: Options | undefined): Cost {
  const given = options ?? {};
  warnOfWrongCase(given, [...ALIASES.flat(), "maxmem"]);
  const cost = { N: 16384, r: 8, p: 1 };
  for (const [short, long] of ALIASES) {
    if (given[short] !== undefined && given[long] !== undefined) {
      throw invalid(`${short} and ${long} are the same option: pass one`);
    }
    const name = given[long] === undefined ? short : long;
    if (given[name] !== undefined) cost[short] = checkInteger(given[name], name, 0) || cost[short];
  }
  checkCost(cost);

  const { maxmem = 0 } = given;
  const limit = checkInteger(maxmem, "maxmem", 0, Number.MAX_SAFE_INTEGER) || 32 * MIB;
  // This is OpenSSL's count, so that what runs here also runs there. It has one table, whatever p is.
  const needed = 128 * cost.r * (cost.N + 2 + cost.p);
  if (needed > limit) {
    throw overLimit(`these costs need ${needed} bytes, over the limit of ${limit}: raise maxmem`);
  }
  return cost;
}

/** Checks the arguments, and copies the input. */
function jobFor(password: BinaryLike, salt: BinaryLike, keylen: number, options?: Options): Job {
  checkSize(checkInteger(keylen, "keylen", 0), "keylen");
  const cost = readCost(options);
  // Only the engine's budget bounds a batch.
  const maxmem = checkLimits(cost, { maxmem: Infinity });
  // The password is copied last, when nothing else can throw and leave it unwiped.
  const saltBytes = toBytes(viewOf(salt, "salt"), "salt");
  const passwordBytes = toBytes(viewOf(password, "password"), "password");
  return { ...cost, dkLen: keylen, maxmem, salt: saltBytes, password: passwordBytes };
}

function* keySteps(secret: Secret, job: Job): Steps<Uint8Array> {
  secret(job.password);
  secret(job.salt);
  return job.dkLen ? secretCopy(yield job) : new Uint8Array(0);
}

/**
 * Derives a key off the calling thread where it can, and passes it to `callback`. Bad arguments
 * are thrown at once.
 *
 * @throws At once for bad arguments or costs, as node:crypto does. Later errors go to the callback.
 * @example
 * ```ts
 * scrypt("password", salt, 64, (error, key) => console.log(error ?? key.toString("hex")));
 * ```
 */
export function scrypt(
  password: BinaryLike,
  salt: BinaryLike,
  keylen: number,
  callback: Callback,
): void;
/** The same, with options. */
export function scrypt(
  password: BinaryLike,
  salt: BinaryLike,
  keylen: number,
  options: Options | undefined,
  callback: Callback,
): void;
export function scrypt(
  password: BinaryLike,
  salt: BinaryLike,
  keylen: number,
  fourth: Options | Callback | undefined,
  fifth?: Callback,
): void {
  const [options, callback] =
    fifth === undefined ? [undefined, fourth] : [fourth as Options, fifth];
  if (typeof callback !== "function") throw invalid("callback must be a function");
  const job = jobFor(password, salt, keylen, options);
  callBack(
    runAsync((secret) => keySteps(secret, job)),
    (key) => callback(null, asBuffer(key)),
    callback as (error: unknown) => void,
  );
}

/**
 * Derives the same key as {@link scrypt}, and blocks the calling thread until it is done.
 *
 * @throws For bad arguments or costs, as node:crypto does.
 * @example
 * ```ts
 * const key = scryptSync("password", salt, 64, { N: 2 ** 17, maxmem: 256 * 2 ** 20 });
 * ```
 */
export function scryptSync(
  password: BinaryLike,
  salt: BinaryLike,
  keylen: number,
  options?: Options,
): BufferOrBytes {
  return asBuffer(runSync((secret) => keySteps(secret, jobFor(password, salt, keylen, options))));
}
