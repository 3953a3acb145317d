/** Fields whose encoding the hash does not record. */
import { fromEitherBase64, fromHex } from "../../stored/encoding.ts";
import { utf8 } from "../../text.ts";

/** Whether a text is whole bytes in hex. */
export const isHex = (text: string): boolean => /^([\da-f]{2})+$/i.test(text);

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
