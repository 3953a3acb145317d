/** The PBKDF2 at each end of scrypt (RFC 7914, section 6). */
import { pbkdf2 } from "@noble/hashes/pbkdf2.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { orOutOfMemory } from "../base/errors.ts";
import type { Job } from "./job.ts";

function stretch(password: Uint8Array, salt: Uint8Array, dkLen: number): Uint8Array {
  // HMAC replaces a long key with its hash. Doing that here lets the hash be wiped.
  const key = password.length > 64 ? sha256(password) : password.slice();
  try {
    return orOutOfMemory(() => pbkdf2(sha256, key, salt, { c: 1, dkLen }));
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
