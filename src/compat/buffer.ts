import type { Bytes } from "../base/bytes.ts";

/** A `Buffer` where Node's types are loaded, else a `Uint8Array`. */
export type BufferOrBytes = typeof globalThis extends { Buffer: { alloc(size: number): infer B } }
  ? B
  : Bytes;

/**
 * The bytes as a `Buffer` where that global exists, as the original packages return them. It shares
 * their memory: a copy would lie in Node's pool, beside other data.
 */
export function asBuffer(bytes: Uint8Array): BufferOrBytes {
  type From = (buffer: ArrayBufferLike, offset: number, length: number) => Uint8Array;
  const { Buffer } = globalThis as { Buffer?: { from: From } };
  const result = Buffer ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length) : bytes;
  return result as BufferOrBytes;
}
