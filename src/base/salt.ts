import { missing } from "./errors.ts";

/** Random bytes, or the bytes of random `characters`. There is no weaker fallback. */
export function randomSalt(length: number, characters?: string): Uint8Array {
  if (!globalThis.crypto?.getRandomValues) throw missing("crypto.getRandomValues");
  if (!characters) return crypto.getRandomValues(new Uint8Array(length));
  // Over 32 bits, the bias of the remainder is under 2^-26.
  const words = crypto.getRandomValues(new Uint32Array(length));
  return Uint8Array.from(words, (word) => characters.charCodeAt(word % characters.length));
}
