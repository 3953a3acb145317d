import { md5, sha1 } from "@noble/hashes/legacy.js";
import { pbkdf2 as inOnePiece, pbkdf2Async } from "@noble/hashes/pbkdf2.js";
import { sha224, sha256, sha384, sha512 } from "@noble/hashes/sha2.js";
import { sha3_224, sha3_384 } from "@noble/hashes/sha3.js";
import { nextTick } from "@noble/hashes/utils.js";
import { type Bytes, type Input, toBytes } from "../base/bytes.ts";
import { checkInteger, checkSize } from "../base/checks.ts";
import { invalid } from "../base/errors.ts";
import { secrets } from "../base/secrets.ts";
import { inSlices } from "../base/slices.ts";
import { nextTurn } from "../host/turn.ts";

/** A hash function that PBKDF2 can run on. */
export type Digest =
  "md5" | "sha1" | "sha224" | "sha256" | "sha384" | "sha512" | "sha3-224" | "sha3-384";

/** The hash functions, by name. */
export const DIGESTS: Record<
  Digest,
  typeof sha1 | typeof sha256 | typeof sha512 | typeof sha3_224
> = {
  md5,
  sha1,
  sha224,
  sha256,
  sha384,
  sha512,
  "sha3-224": sha3_224,
  "sha3-384": sha3_384,
};

/** All that PBKDF2 takes but the password, already checked. */
export type Stretch = { salt: Uint8Array; iterations: number; keylen: number; digest: Digest };

/** PBKDF2 by WebCrypto, or `undefined` where that is missing or caps the iterations or lengths. */
export async function onWebCrypto(
  password: Uint8Array,
  { salt, iterations, keylen, digest }: Stretch,
): Promise<Bytes | undefined> {
  try {
    const key = await crypto.subtle.importKey("raw", password as BufferSource, "PBKDF2", false, [
      "deriveBits",
    ]);
    const hash = digest.replace(/^sha(?!3-)/, "sha-").toUpperCase();
    const algorithm = { name: "PBKDF2", hash, salt: salt as BufferSource, iterations };
    return new Uint8Array(await crypto.subtle.deriveBits(algorithm, key, 8 * keylen));
  } catch {
    return undefined;
  }
}

/** PBKDF2 on the calling thread. */
export function onThisThread(
  password: Uint8Array,
  { salt, iterations, keylen, digest }: Stretch,
  pause: () => Promise<void>,
): Promise<Bytes> {
  const options = { c: iterations, dkLen: keylen };
  function start(beat: () => void): Promise<Bytes> {
    let running = true;
    // This function of noble's reports no progress, so its timer is watched from beside it.
    const watchTimer = async (): Promise<void> => {
      for (; running; beat()) await nextTick();
    };
    watchTimer().catch(() => {});
    return pbkdf2Async(DIGESTS[digest], password, salt, options).finally(() => {
      running = false;
    });
  }
  return inSlices(pause, start, () => inOnePiece(DIGESTS[digest], password, salt, options));
}

/**
 * Derives the key that the pbkdf2 and crypto-js packages derive, on WebCrypto where it can serve.
 *
 * @param keylen The length of the key in bytes.
 * @throws By rejecting: `INVALID_ARGUMENT` for bad input, or `LIMIT_EXCEEDED`.
 * @example
 * ```ts
 * const key = await pbkdf2("password", salt, 600_000, 32, "sha256");
 * ```
 */
export async function pbkdf2(
  password: Input,
  salt: Input,
  iterations: number,
  keylen: number,
  digest: "sha1" | "sha256" | "sha512",
): Promise<Bytes> {
  checkInteger(iterations, "iterations", 1, 2 ** 31 - 1);
  checkSize(checkInteger(keylen, "keylen", 1), "keylen");
  const name = typeof digest === "string" ? digest.toLowerCase().replace("-", "") : "";
  if (name !== "sha1" && name !== "sha256" && name !== "sha512") {
    throw invalid("digest must be sha1, sha256 or sha512");
  }
  const [secret, wipe] = secrets();
  try {
    const bytes = secret(toBytes(password, "password"));
    const stretch: Stretch = {
      salt: secret(toBytes(salt, "salt")),
      iterations,
      keylen,
      digest: name,
    };
    return (await onWebCrypto(bytes, stretch)) ?? (await onThisThread(bytes, stretch, nextTurn));
  } finally {
    wipe();
  }
}
