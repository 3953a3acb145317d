/** Fields whose encoding the hash does not record. */
import { bytesToHex } from "@noble/hashes/utils.js";
import { fromEitherBase64, fromHex } from "../../base/encoding.ts";
import { utf8 } from "../../base/text.ts";

/** Whether a text is whole bytes in hex. */
export const isHex = (text: string): boolean => /^([\da-f]{2})+$/i.test(text);

/** Bytes as text, or `undefined` if they are not UTF-8. This strict decoder is in every runtime. */
export function textOf(bytes: Uint8Array): string | undefined {
  try {
    return decodeURIComponent(bytesToHex(bytes).replace(/../g, "%$&"));
  } catch {
    return undefined;
  }
}

function maybeBase64(text: string): Uint8Array | undefined {
  try {
    return fromEitherBase64(text);
  } catch {
    return undefined;
  }
}

/** The bytes that a salt may stand for. It is most often encoded as the key is. */
export function saltsOf(salt: string, isKeyHex: boolean): Uint8Array[] {
  const hex = isHex(salt) ? fromHex(salt) : undefined;
  const all = isKeyHex
    ? [hex, utf8(salt), hex ? undefined : maybeBase64(salt)]
    : [maybeBase64(salt), utf8(salt), hex];
  return all.filter((bytes) => bytes !== undefined);
}
