/** The BLAKE2b at each end of Argon2 (RFC 9106, sections 3.2 and 3.3). */
import { blake2b } from "@noble/hashes/blake2.js";
import { secretBytes, secretDigest } from "../base/secret-bytes.ts";
import { type Secret, withSecrets } from "../base/secrets.ts";
import { BLOCK } from "./forms.ts";
import { type Job, TYPES } from "./params.ts";

const NOTHING: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

const littleEndian = (value: number): Uint8Array =>
  Uint8Array.of(value, value >>> 8, value >>> 16, value >>> 24);

/** BLAKE2b of some parts, among which a number is four bytes. */
function hashOf(parts: (Uint8Array | number)[], length: number): Uint8Array {
  const bytes = parts.map((part) => (typeof part === "number" ? littleEndian(part) : part));
  return secretDigest(blake2b.create({ dkLen: length }), ...bytes);
}

/** The hash function H' of any length, which fills `output`. */
function longHash(parts: (Uint8Array | number)[], output: Uint8Array): void {
  const digest = hashOf([output.length, ...parts], Math.min(output.length, 64));
  output.set(digest);
  if (output.length > 64) {
    // Each digest is of the one before, and overwrites its second half. Making a hasher costs more
    // than using it, so one is reset for each.
    const [fresh, hasher] = [blake2b.create(), blake2b.create()];
    let at = 32;
    for (; output.length - at > 64; at += 32) {
      fresh._cloneInto(hasher).update(digest).digestInto(digest);
      output.set(digest, at);
    }
    hasher.destroy();
    const last = hashOf([digest], output.length - at);
    output.set(last, at);
    last.fill(0);
  }
  digest.fill(0);
}

/** Step 1. It returns steps 3 and 4: the function that writes block `i` of each lane's first two. */
export function firstBlockWriter(job: Job, mark: Secret): (i: number, blocks: Uint8Array) => void {
  const {
    type,
    version,
    m,
    t,
    p,
    keyLength,
    password,
    salt,
    secret = NOTHING,
    data = NOTHING,
  } = job;
  const counted = [password, salt, secret, data].flatMap((bytes) => [bytes.length, bytes]);
  const seed = mark(hashOf([p, keyLength, m, t, version, TYPES.indexOf(type), ...counted], 64));
  return (i, blocks) =>
    longHash([seed, i % 2, Math.floor(i / 2)], blocks.subarray(i * BLOCK, (i + 1) * BLOCK));
}

/** Writes the first two blocks of each lane into `blocks`, end to end. */
export function writeFirstBlocks(job: Job, blocks: Uint8Array): void {
  withSecrets((secret) => {
    const write = firstBlockWriter(job, secret);
    for (let i = 0; i < 2 * job.p; i++) write(i, blocks);
  });
}

/** Step 8: the key that the final block gives. */
export function finalKey({ keyLength }: Job, block: Uint8Array): Uint8Array {
  const key = secretBytes(keyLength);
  longHash([block], key);
  return key;
}
