/** Reads stored hashes, which are untrusted input. */
import type { Bytes } from "../base/bytes.ts";
import { checkString } from "../base/checks.ts";
import { CONTROL } from "../base/control.ts";
import { checkText } from "../base/text.ts";
import { checkKey, malformed, readAs } from "../base/unreadable.ts";
import { isValidN } from "../scrypt/job.ts";
import { type Fields, firstDifference, paramsOf } from "./codec.ts";
import { foreignHash } from "./foreign.ts";
import { FORMATS, type Format } from "./formats/index.ts";
import { type HashSettings, MAX_STORED, readSettings, type SharedOptions } from "./options.ts";

/** The parts of a stored hash. */
export type ParsedHash = {
  /** The format that it is written in. */
  format: Format;
  /** scrypt's N. */
  cost: number;
  /** scrypt's r. */
  blockSize: number;
  /** scrypt's p. */
  parallelization: number;
  /** The salt, as scrypt is given it. */
  salt: Bytes;
  /** The stored key. In the `tarsnap` format, the HMAC. */
  hashedPassword: Bytes;
};

/** A stored hash that has been read. */
export type Stored = Fields & { format: Format };

/** Checks the type and size of a stored hash, and drops the white space around it. */
export const storedText = (stored: string): string =>
  checkText(stored, "the stored hash", MAX_STORED).trim();

/** Refuses fields that scrypt does not define, or whose key is too short. */
export function checkFields({ N, r, p, key }: Fields): void {
  if (!isValidN(N)) throw malformed("N is not a power of two from 2");
  if (!r || !p) throw malformed("r or p is 0");
  checkKey(key);
}

/** Reads trimmed text in any format that identifies itself, or in the one `named`, if it is in one. */
export function readFormat(text: string, named?: Format): Stored | undefined {
  for (const format of Object.keys(FORMATS) as Format[]) {
    const codec = FORMATS[format];
    const match = (!codec.onlyByName || format === named) && codec.shape.exec(text);
    if (!match) continue;
    return readAs(format, () => {
      const fields = codec.read(...match.slice(1));
      checkFields(fields);
      const name = !codec.readsAnyLength && firstDifference(paramsOf(fields), codec.fixed);
      if (name) throw malformed(`${name} must be ${codec.fixed?.[name]}`);
      return { ...fields, format };
    });
  }
  return undefined;
}

/** {@link readFormat} for any stored value. If it is in no format, the error says what it may be. */
export function readStored(stored: string, named?: Format): Stored {
  const text = storedText(stored);
  const fields = readFormat(text, named);
  if (!fields) throw foreignHash(text);
  return fields;
}

/** Reads a hash as `parse` does: under `strict`, its parameters must be those of the settings. */
function readUnder(stored: string, { format, strict, params }: HashSettings): Stored {
  const fields = readStored(stored, format);
  const name = strict && firstDifference(paramsOf(fields), params);
  if (name) throw malformed(`with strict, ${name} must be ${params[name]}`);
  return fields;
}

/**
 * Splits a stored hash into its parts, or throws an error that says why it cannot.
 *
 * @throws `MALFORMED_HASH` or `UNSUPPORTED_HASH`, or `INVALID_ARGUMENT` for bad input.
 * @example
 * ```ts
 * const { format, cost } = parse(user.passwordHash);
 * ```
 */
export function parse(stored: string, options?: SharedOptions): ParsedHash {
  const { format, N, r, p, salt, key } = readUnder(stored, readSettings(options, CONTROL));
  return {
    format,
    cost: N,
    blockSize: r,
    parallelization: p,
    salt: salt as Bytes,
    hashedPassword: key as Bytes,
  };
}

/** Whether a hash has the format and parameters of the settings. */
export const isCurrent = (stored: Stored, { format, params }: HashSettings): boolean =>
  stored.format === format && !firstDifference(paramsOf(stored), params);

/**
 * Tells whether a stored hash differs, in format, costs or lengths, from what `hash` would write
 * with these options. It is true for a malformed hash.
 *
 * @throws `INVALID_ARGUMENT` for bad options, or a hash that is no string.
 * @example
 * ```ts
 * if ((await verify(password, stored)) && needsRehash(stored)) {
 *   // Only if the row still holds the hash that was checked: it may have been reset meanwhile.
 *   const sql = "UPDATE users SET password_hash = $1 WHERE id = $2 AND password_hash = $3";
 *   await db.query(sql, [await hash(password), user.id, stored]);
 * }
 * ```
 */
export function needsRehash(stored: string, options?: SharedOptions): boolean {
  checkString(stored, "the stored hash");
  const settings = readSettings(options, CONTROL);
  try {
    return !isCurrent(readStored(stored, settings.format), settings);
  } catch {
    return true;
  }
}
