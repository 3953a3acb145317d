/**
 * Bytes for a secret. V8 keeps a typed array of up to 64 bytes on its heap, and leaves a copy that
 * no wipe can reach whenever it moves one. So every copy of a secret is made here, and never by
 * `slice`, `concatBytes` or a hash's `digest`.
 */

/** Zeros that do not move, since their buffer is made first. */
export const secretBytes = (length: number): Uint8Array<ArrayBuffer> =>
  new Uint8Array(new ArrayBuffer(length));

/** A copy of some bytes, or of several runs of them end to end. */
export function secretCopy(...parts: ArrayLike<number>[]): Uint8Array<ArrayBuffer> {
  const all = secretBytes(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    all.set(part, at);
    at += part.length;
  }
  return all;
}

/** A hash or an HMAC of @noble/hashes, under way. */
type Hasher = {
  outputLen: number;
  update(bytes: Uint8Array): unknown;
  digestInto(output: Uint8Array): void;
  destroy(): void;
};

/** The digest of some parts, end to end. It wipes the hasher. */
export function secretDigest(hasher: Hasher, ...parts: Uint8Array[]): Uint8Array<ArrayBuffer> {
  const digest = secretBytes(hasher.outputLen);
  for (const part of parts) hasher.update(part);
  hasher.digestInto(digest);
  hasher.destroy();
  return digest;
}
