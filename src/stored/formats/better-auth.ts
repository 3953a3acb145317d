import { bytesToHex } from "@noble/hashes/utils.js";
import { fromHex, toAscii } from "../../base/encoding.ts";
import { utf8 } from "../../base/text.ts";
import type { Codec } from "../codec.ts";

/** `salt:key`, from Better Auth. The salt is hex that is used as text, and is written in lower case. */
export const betterAuth: Codec = {
  shape: /^([\da-f]{32}):([\da-f]*)$/i,
  read: (salt, key) => ({
    N: 16384,
    r: 16,
    p: 1,
    salt: utf8(salt.toLowerCase()),
    key: fromHex(key),
  }),
  write: ({ salt, key }) => `${toAscii(salt)}:${bytesToHex(key)}`,
  fixed: { N: 16384, r: 16, p: 1, hashlength: 64, saltlength: 32 },
  saltCharacters: "0123456789abcdef",
  normalize: "NFKC",
  onlyByName: true,
};
