import { type Bytes, type Input, toBytes } from "../base/bytes.ts";
import { checkInteger, checkSize } from "../base/checks.ts";
import { invalid } from "../base/errors.ts";
import { secrets } from "../base/secrets.ts";
import { onThisThread, onWebCrypto, type Stretch } from "../hasher/pbkdf2.ts";
import { nextTurn } from "../host/turn.ts";

/**
 * Derives the key that the pbkdf2 and crypto-js packages derive, on WebCrypto where it can serve.
 *
 * @param keylen The length of the key in bytes.
 * @throws By rejecting: `INVALID_ARGUMENT` for bad input, or `LIMIT_EXCEEDED`.
 * @example
 * ```ts
 * const key = await pbkdf2("password", salt, 600_000, 32, "sha256");
 * ```
 */
export async function pbkdf2(
  password: Input,
  salt: Input,
  iterations: number,
  keylen: number,
  digest: "sha1" | "sha256" | "sha512",
): Promise<Bytes> {
  checkInteger(iterations, "iterations", 1, 2 ** 31 - 1);
  checkSize(checkInteger(keylen, "keylen", 1), "keylen");
  const name = typeof digest === "string" ? digest.toLowerCase().replace("-", "") : "";
  if (name !== "sha1" && name !== "sha256" && name !== "sha512") {
    throw invalid("digest must be sha1, sha256 or sha512");
  }
  const [secret, wipe] = secrets();
  try {
    const bytes = secret(toBytes(password, "password"));
    const stretch: Stretch = {
      salt: secret(toBytes(salt, "salt")),
      iterations,
      keylen,
      digest: name,
    };
    return (await onWebCrypto(bytes, stretch)) ?? (await onThisThread(bytes, stretch, nextTurn));
  } finally {
    wipe();
  }
}
