import { hmac } from "@noble/hashes/hmac.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { createView } from "@noble/hashes/utils.js";
import { equalBytes } from "../../base/bytes.ts";
import { fromBase64, fromHex, toBase64 } from "../../base/encoding.ts";
import { utf8 } from "../../base/text.ts";
import { malformed } from "../../base/unreadable.ts";
import { log2 } from "../../scrypt/job.ts";
import type { Codec, Fields } from "../codec.ts";

/** "scrypt", version 0, log2 N, r, p, the salt, a checksum of all that, and the HMAC. */
function record({ N, r, p, salt, key }: Fields): Uint8Array {
  const bytes = new Uint8Array(96);
  bytes.set(utf8("scrypt"));
  bytes[7] = log2(N);
  createView(bytes).setUint32(8, r);
  createView(bytes).setUint32(12, p);
  bytes.set(salt, 16);
  bytes.set(sha256(bytes.subarray(0, 48)).subarray(0, 16), 48);
  bytes.set(key, 64);
  return bytes;
}

/** The header of a Tarsnap scrypt file in base64 or hex, from scrypt-kdf and node-scrypt. */
export const tarsnap: Codec = {
  shape: /^(?:\{SCRYPT\})?(c2NyeXB0[A-Za-z\d+/]{120}|736372797074[\da-fA-F]{180})$/,
  read(text) {
    const bytes = text[0] === "c" ? fromBase64(text) : fromHex(text);
    const fields = {
      N: 2 ** bytes[7],
      r: createView(bytes).getUint32(8),
      p: createView(bytes).getUint32(12),
      salt: bytes.slice(16, 48),
      key: bytes.slice(64),
    };
    if (!equalBytes(record(fields), bytes)) throw malformed("its version or checksum is wrong");
    return fields;
  },
  write: (fields) => toBase64(record(fields)),
  fixed: { hashlength: 32, saltlength: 32 },
  seal: {
    dkLen: 64,
    apply: (derived, fields) => hmac(sha256, derived.subarray(32), record(fields).subarray(0, 64)),
  },
};
