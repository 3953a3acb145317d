import { fromBase64, toPaddedBase64 } from "../../base/encoding.ts";
import { log2 } from "../../scrypt/job.ts";
import type { Codec } from "../codec.ts";

/**
 * `{scrypt}$e0801$salt$key`, from Spring Security. The hex is log2 N << 16 | r << 8 | p. The ID
 * may have a suffix, as in `{scrypt@SpringSecurity_v5_8}`.
 */
export const spring: Codec = {
  shape: /^(?:\{scrypt[^{}]*\})?\$([\da-fA-F]{5,8})\$([^$]*)\$([^$]*)$/,
  read(hex, salt, key) {
    const packed = Number.parseInt(hex, 16);
    return {
      N: 2 ** (packed >>> 16),
      r: (packed >> 8) & 255,
      p: packed & 255,
      salt: fromBase64(salt),
      key: fromBase64(key),
    };
  },
  write({ N, r, p, salt, key }) {
    const hex = ((log2(N) << 16) | (r << 8) | p).toString(16);
    return `{scrypt}$${hex}$${toPaddedBase64(salt)}$${toPaddedBase64(key)}`;
  },
  maxFactor: 255,
};
