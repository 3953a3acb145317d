import { bytesToHex } from "@noble/hashes/utils.js";
import { checkString } from "../base/checks.ts";
import { scrypt } from "../scrypt/scrypt.ts";

/**
 * Hashes text to 64 hex characters, with a fixed salt and a low cost.
 *
 * **Not for logins.** Equal passwords give equal hashes, and guesses are cheap. To store
 * passwords, use `hash` and `verify`.
 *
 * @throws By rejecting: `INVALID_ARGUMENT` for anything but a string, `LIMIT_EXCEEDED` or `BUSY`.
 * @example
 * ```ts
 * await hashPassword("test123"); // "90cc4aa7…"
 * ```
 */
export async function hashPassword(password: string): Promise<string> {
  const key = await scrypt(checkString(password, "password"), "staticSalt123", 1024, 8, 1, 32);
  const hex = bytesToHex(key);
  key.fill(0);
  return hex;
}
