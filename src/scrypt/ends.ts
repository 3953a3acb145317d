/** The PBKDF2 at each end of scrypt (RFC 7914, section 6). */
import { pbkdf2 } from "@noble/hashes/pbkdf2.js";
import { _SHA256, sha256 } from "@noble/hashes/sha2.js";
import { orOutOfMemory } from "../base/errors.ts";
import { secretCopy, secretDigest } from "../base/secret-bytes.ts";
import type { Job } from "./job.ts";

/**
 * noble's PBKDF2 writes its first block to V8's heap and then moves it, which leaves a copy. That
 * block is the key, or a cheap test of the password. Asking for its buffer moves it while empty.
 */
class Sha256OffHeap extends _SHA256 {
  override digestInto(output: Uint8Array): void {
    super.digestInto(new Uint8Array(output.buffer, output.byteOffset, output.length));
  }
}

const sha256OffHeap: typeof sha256 = /* @__PURE__ */ Object.assign(
  (bytes: Uint8Array) => sha256(bytes),
  sha256,
  { create: () => new Sha256OffHeap() },
);

function stretch(password: Uint8Array, salt: Uint8Array, dkLen: number): Uint8Array {
  // HMAC replaces a long key with its hash. Doing that here lets the hash be wiped.
  const key = password.length > 64 ? secretDigest(sha256.create(), password) : secretCopy(password);
  try {
    return orOutOfMemory(() => pbkdf2(sha256OffHeap, key, salt, { c: 1, dkLen }));
  } finally {
    key.fill(0);
  }
}

/** Step 1: the p blocks that ROMix works on. */
export const firstBlocks = ({ password, salt, r, p }: Job): Uint8Array =>
  stretch(password, salt, 128 * r * p);

/** Step 3: the key that the mixed blocks give. */
export const finalKey = ({ password, dkLen }: Job, blocks: Uint8Array): Uint8Array =>
  stretch(password, blocks, dkLen);
