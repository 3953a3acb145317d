/** PBKDF2 on WebCrypto or, where that cannot serve, on the calling thread. */
import { md5, sha1 } from "@noble/hashes/legacy.js";
import { pbkdf2 as inOnePiece, pbkdf2Async } from "@noble/hashes/pbkdf2.js";
import { sha224, sha256, sha384, sha512 } from "@noble/hashes/sha2.js";
import { sha3_224, sha3_384 } from "@noble/hashes/sha3.js";
import { nextTick } from "@noble/hashes/utils.js";
import type { Bytes } from "../base/bytes.ts";
import { inSlices } from "../base/slices.ts";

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
