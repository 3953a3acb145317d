/** Bytes from callers. */
import { checkSize } from "./checks.ts";
import { invalid } from "./errors.ts";
import { secretBytes } from "./secret-bytes.ts";
import { checkText, utf8 } from "./text.ts";

/** Text, which is encoded as UTF-8, or bytes: a `Uint8Array`, an `ArrayBuffer` or a list of 0 to 255. */
export type Input = string | ArrayLike<number> | ArrayBuffer;

/**
 * Bytes that this library returns: `Uint8Array<ArrayBuffer>`, which WebCrypto's types demand, in
 * a spelling that TypeScript before 5.7 can read too.
 */
export type Bytes = ReturnType<Uint8Array["slice"]>;

/** Whether a value is an `ArrayBuffer` or a shared one, from any realm. */
export const isArrayBuffer = (value: unknown): value is ArrayBuffer =>
  /^\[object (Shared)?ArrayBuffer\]$/.test(Object.prototype.toString.call(value));

/** Returns a password unless it is a list of numbers or the like, which a request's JSON could be. */
export function checkTextOrBytes(value: unknown, name: string): Input {
  const isBytes = Object.prototype.toString.call(value) === "[object Uint8Array]";
  if (typeof value === "string" || isBytes || isArrayBuffer(value)) return value as Input;
  throw invalid(`${name} must be a string, a Buffer or a Uint8Array`);
}

/** Checks an input and returns a copy of its bytes, for the caller to wipe. */
export function toBytes(given: Input, name: string): Uint8Array {
  if (typeof given === "string") return utf8(checkText(given, name));
  const input = isArrayBuffer(given) ? new Uint8Array(given) : given;
  const fault = `${name} must be a string, a Uint8Array, an ArrayBuffer or an array of integers from 0 to 255`;
  const length = typeof input === "object" ? input?.length : -1;
  if (!Number.isInteger(length) || length < 0) throw invalid(fault);
  checkSize(length, name);
  const bytes = secretBytes(length);
  for (let i = 0; i < length; i++) {
    const byte = input[i];
    if (typeof byte !== "number" || byte !== (byte & 255)) {
      bytes.fill(0);
      throw invalid(fault);
    }
    bytes[i] = byte;
  }
  return bytes;
}

/** Compares in a time that depends on the lengths alone. */
export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  let difference = a.length ^ b.length;
  for (let i = 0; i < a.length; i++) difference |= a[i] ^ b[i];
  return difference === 0;
}
