/**
 * How other software's hashes are told apart. uniscrypt/migrate picks its readers by these, and the
 * main entry, which has no such reader, names them in its errors.
 */
import { withoutNuls } from "../base/text.ts";

/** Two fields, with nothing to say how they were made. The groups are the fields. */
export const SALT_KEY: RegExp = /^([a-z\d]+):([\da-f]{20,})$/i;
/** The same the other way round. */
export const KEY_SALT: RegExp = /^([\da-f]{20,})\.([\da-f]+)$/i;

/** The scrypt of Ruby and Go. The groups are N, r, p, the salt and the key. */
export const COSTS_SALT_KEY: RegExp =
  /^([\da-f]{1,9})\$([\da-f]{1,9})\$([\da-f]{1,9})\$([\da-f]+)\$([\da-f]*)$/i;

/** bcrypt. The groups are what stands before its own text, and that text. */
export const BCRYPT: RegExp = /^(\{bcrypt\}|bcrypt\$|bcrypt_sha256\$|\$wp)?(\$2[aby]\$.*)/s;
/** bcrypt as AdonisJS writes it. */
export const ADONIS_BCRYPT: RegExp = /^\$bcrypt\$/;

/** Argon2. The group is its own text, after any mark of Django's or Spring's. */
export const ARGON2: RegExp = /^(?:argon2|\{argon2[^{}]*\})?(\$argon2(?:id|i|d)\$.*)/s;

/** The start of PBKDF2, by who writes it. The group is the digest. */
export const PBKDF2: Record<"django" | "werkzeug" | "passlib", RegExp> = {
  django: /^pbkdf2_(sha1|sha256)\$/,
  werkzeug: /^pbkdf2:(sha1|sha256|sha512):/,
  passlib: /^\$pbkdf2(?:-(sha(?:1|224|256|384|512)))?\$/,
};

/** phpass, as WordPress and phpBB write it. */
export const PHPASS: RegExp = /^\$[PH]\$/;

/** The schemes of crypt(3) and htpasswd on MD5, SHA-256 and SHA-512. */
export const UNIX_CRYPT: RegExp = /^\$(?:[156]|apr1)\$/;
/** Drupal's phpass on SHA-512, and any phpass of a password's MD5. */
export const DRUPAL: RegExp = /^(?:\$S|U\$[SPH])\$/;

/** Whether a hash is of a kind that is read only with `previous.crypt`. */
export const needsCrypt = (text: string): boolean => UNIX_CRYPT.test(text) || DRUPAL.test(text);

/** ASP.NET Identity 2: in base64, the byte 0 and 48 more. */
export const ASP_NET_2: RegExp = /^A[A-P][A-Za-z\d+/]{63}[AQgw](==)?$/;
/** ASP.NET Identity 3: the byte 1, and the three high bytes of a small number. */
export const ASP_NET_3: RegExp = /^AQAAAA[A-Za-z\d+/]*={0,2}$/;

/** The name of any algorithm, as crypt(3), LDAP, Django and others put it into a hash. */
export const NAMED: RegExp =
  /\$(\d[a-z]?|[HPSy]|gy|apr1)\$|\{[\w-]{3,24}\}|(\b|_)(s?sha\d+|s?md\d|pbkdf2|[bs]?crypt|argon2(id|i|d)?)(?=[$:_-])/i;

/** Other starts that name one: `$s0$` and its like, Spring's IDs, Lucia's, and tarsnap's "scrypt". */
const NAMED_FIRST = /^(\$\w+\$|\{\w+@|s2:|c2NyeXB0|736372797074)/;

/** What LDAP and Dovecot put before a hash that names its own algorithm. */
const LDAP = /^\{(?:(?:BLF-|MD5-|SHA256-|SHA512-)?CRYPT\}(?=\$)|ARGON2(?:I|ID)?\}(?=\$argon2))/i;

/** A hash that names its algorithm, less the NULs of a buffer or a column that it did not fill. */
export function unpadded(text: string): string {
  const bare = withoutNuls(text);
  const isPadded = bare !== text && (NAMED.test(text) || NAMED_FIRST.test(text));
  return isPadded ? bare : text;
}

/** A hash less all that its store may have added: those NULs, and a mark of LDAP's or Dovecot's. */
export const bareHash = (text: string): string => unpadded(text).replace(LDAP, "");
