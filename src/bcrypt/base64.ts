/** bcrypt's own base64, which has other digits and no padding. */
import { inDigits, regroup } from "../base/encoding.ts";

const DIGITS = "./ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";

/** Writes bytes. */
export const encode = (bytes: Uint8Array): string => inDigits(bytes, DIGITS);

/** Reads the whole bytes that stand before the first character which is no digit. */
export function decode(text: string): number[] {
  const [digits] = text.split(/[^./A-Za-z\d]/, 1);
  const values = Array.from(digits, (digit) => DIGITS.indexOf(digit));
  return regroup(values, 6, 8).slice(0, Math.floor((6 * digits.length) / 8));
}
