/** Firebase's scrypt, which stores the project's signer key, encrypted under the derived key. */
import { checkInteger, checkOptions } from "../../base/checks.ts";
import { fromEitherBase64, toPaddedBase64 } from "../../base/encoding.ts";
import { invalid, missing } from "../../base/errors.ts";
import { checkText } from "../../base/text.ts";
import { MIN_KEY } from "../../base/unreadable.ts";
import { tryHost } from "../../host/globals.ts";
import { MAX_STORED } from "../../stored/options.ts";

/** A project's password hash parameters, under the names that the Firebase console gives them. */
export type FirebaseSettings = {
  algorithm?: string;
  /** A secret. Keep it out of the database. */
  base64_signer_key: string;
  base64_salt_separator: string;
  rounds: number;
  mem_cost: number;
};

/** A user from `firebase auth:export`, which has `salt`, or from the Admin SDK's `listUsers`. */
type FirebaseUser = { passwordHash?: string; salt?: string; passwordSalt?: string };

const NAMES = ["algorithm", "base64_signer_key", "base64_salt_separator", "rounds", "mem_cost"];

/** What Firebase gives in place of a hash, to a caller who may not read them: "REDACTED". */
export const REDACTED = "UkVEQUNURUQ=";

function decode(value: unknown, name: string): Uint8Array {
  const text = checkText(value, name, MAX_STORED);
  try {
    return fromEitherBase64(text.trim());
  } catch {
    throw invalid(`${name} must be base64`);
  }
}

/** Checks the names in a project's settings, and returns its signer key for the caller to wipe. */
export function signerKeyOf(settings: Partial<FirebaseSettings>, name: string): Uint8Array {
  const { algorithm = "SCRYPT", base64_signer_key } = checkOptions(settings, NAMES, name);
  if (algorithm !== "SCRYPT") throw invalid(`${name}.algorithm must be "SCRYPT"`);
  const key = decode(base64_signer_key, `${name}.base64_signer_key`);
  if (key.length < MIN_KEY) throw invalid(`${name}.base64_signer_key is too short: copy all of it`);
  return key;
}

/** What Firebase stores for a derived key: AES-256-CTR of the signer key, with a zero counter. */
export async function encryptSignerKey(
  key: Uint8Array,
  signerKey: Uint8Array,
): Promise<Uint8Array> {
  const subtle = tryHost(() => crypto.subtle);
  if (!subtle) throw missing("crypto.subtle, which a Firebase hash needs");
  const aes = await subtle.importKey("raw", key as BufferSource, "AES-CTR", false, ["encrypt"]);
  const algorithm = { name: "AES-CTR", counter: new Uint8Array(16), length: 64 };
  return new Uint8Array(await subtle.encrypt(algorithm, aes, signerKey as BufferSource));
}

/**
 * Turns a user exported from Firebase into a hash to store. It does not hold the signer key, so
 * give `verifyAndUpgrade` the same settings as `previous.firebase`.
 *
 * @throws `INVALID_ARGUMENT` if the settings are bad, or the user has no whole hash and salt.
 * @example
 * ```ts
 * await users.create({ email: user.email, passwordHash: fromFirebase(user, settings) });
 * ```
 */
export function fromFirebase(user: FirebaseUser, settings: FirebaseSettings): string {
  const { length } = signerKeyOf(settings, "settings").fill(0);
  const separator = decode(settings.base64_salt_separator, "settings.base64_salt_separator");
  const rounds = checkInteger(settings.rounds, "settings.rounds", 1);
  const memCost = checkInteger(settings.mem_cost, "settings.mem_cost", 1, 31);

  if (!user?.passwordHash) {
    throw invalid(
      "user has no passwordHash: they have no password, or were imported under another algorithm",
    );
  }
  if (user.passwordHash === REDACTED) {
    throw invalid("user.passwordHash is redacted: export with an account that may read hashes");
  }
  const hash = decode(user.passwordHash, "user.passwordHash");
  if (hash.length !== length) {
    throw invalid("user.passwordHash is not as long as the signer key: check that both are whole");
  }
  const salt = decode(user.salt ?? user.passwordSalt, "user.salt or user.passwordSalt");
  const [hashText, saltText, separatorText] = [hash, salt, separator].map(toPaddedBase64);
  return `$f_scrypt$${hashText}$${saltText}$m=${memCost}$r=${rounds}$s=${separatorText}`;
}
