import { sha1 } from "@noble/hashes/legacy.js";
import { pbkdf2Async } from "@noble/hashes/pbkdf2.js";
import { sha256, sha512 } from "@noble/hashes/sha2.js";
import { type Bytes, type Input, toBytes } from "../bytes.ts";
import { checkInteger, checkSize } from "../checks.ts";
import { invalid } from "../errors.ts";
import { secrets } from "../scrypt/steps.ts";

/** A hash function that PBKDF2 can run on. */
export type Digest = "sha1" | "sha256" | "sha512";

/** The hash functions, by name. */
export const DIGESTS: Record<Digest, typeof sha1 | typeof sha256 | typeof sha512> = {
  sha1,
  sha256,
  sha512,
};

/** PBKDF2 on arguments that are already checked. */
export async function derivePbkdf2(
  password: Uint8Array,
  salt: Uint8Array,
  iterations: number,
  keylen: number,
  digest: Digest,
): Promise<Bytes> {
  try {
    const key = await crypto.subtle.importKey("raw", password as BufferSource, "PBKDF2", false, [
      "deriveBits",
    ]);
    const hash = `SHA-${digest.slice(3)}`;
    const algorithm = { name: "PBKDF2", hash, salt: salt as BufferSource, iterations };
    return new Uint8Array(await crypto.subtle.deriveBits(algorithm, key, 8 * keylen));
  } catch {
    // WebCrypto is missing from insecure pages, and some runtimes cap its iterations or lengths.
    return pbkdf2Async(DIGESTS[digest], password, salt, { c: iterations, dkLen: keylen });
  }
}

/**
 * Derives the key that the pbkdf2 and crypto-js packages derive, on WebCrypto where it can serve.
 *
 * @param keylen The length of the key in bytes.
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
  if (!Object.keys(DIGESTS).includes(name)) throw invalid("digest must be sha1, sha256 or sha512");
  const [secret, wipe] = secrets();
  try {
    const [key, seed] = [secret(toBytes(password, "password")), secret(toBytes(salt, "salt"))];
    return await derivePbkdf2(key, seed, iterations, keylen, name as Digest);
  } finally {
    wipe();
  }
}
