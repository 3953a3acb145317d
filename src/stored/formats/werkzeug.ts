import { bytesToHex } from "@noble/hashes/utils.js";
import { ALPHANUMERIC, fromHex, toAscii } from "../../base/encoding.ts";
import { utf8 } from "../../base/text.ts";
import type { Codec } from "../codec.ts";

/** `scrypt:32768:8:1$salt$key`, from Flask. */
export const werkzeug: Codec = {
  shape: /^scrypt:(\d+):(\d+):(\d+)\$([^$]*)\$([^$]*)$/,
  read: (N, r, p, salt, key) => ({ N: +N, r: +r, p: +p, salt: utf8(salt), key: fromHex(key) }),
  write: ({ N, r, p, salt, key }) => `scrypt:${N}:${r}:${p}$${toAscii(salt)}$${bytesToHex(key)}`,
  fixed: { hashlength: 64 },
  saltCharacters: ALPHANUMERIC,
};
