/** Recognises hashes that are in none of the formats, only so as to say what would read them. */
import { UniscryptError } from "../base/errors.ts";
import { MYSQL, unreadable } from "../base/unreadable.ts";
import {
  ADONIS_BCRYPT,
  ARGON2,
  ASP_NET_2,
  ASP_NET_3,
  BCRYPT,
  bareHash,
  COSTS_SALT_KEY,
  DRUPAL,
  KEY_SALT,
  needsCrypt,
  PBKDF2,
  PHPASS,
  SALT_KEY,
  UNIX_CRYPT,
} from "./marks.ts";

/** bcrypt, PBKDF2 and Argon2 as most software marks them, and crypt(3)'s other schemes. */
const REJECTED = /^([${]?(bcrypt|pbkdf2|argon2)|\$(2[abxy]?|[156]|g?y)\$)/;

/** A whole wrapped hash: its costs, the old hash, a salt and a key. */
export const WRAPPED: RegExp =
  /^\$wrapped\$((?:n=\d+,r|argon2id,m=\d+,t)=\d+,p=\d+)\$([A-Za-z\d+/]+)\$([A-Za-z\d+/]{22})\$([A-Za-z\d+/]{43})$/;

/** The marks of each kind of hash that uniscrypt/migrate reads, its name, and any setting that it needs. */
const READ: [RegExp[], string, string?][] = [
  [[/^\$f_scrypt\$/], "Firebase", "firebase"],
  [[/^\$f\w+scrypt\$/], "Firebase"],
  [[/^s2:/], "Lucia"],
  [[SALT_KEY], "salt:key"],
  [[KEY_SALT], "key.salt"],
  [[/^\$?scrypt(\$\d+){3}\$.*\$/], "scrypt$N$r$p$salt$key"],
  [[COSTS_SALT_KEY], "N$r$p$salt$key"],
  [[/^\$s[12]\$/], "libscrypt or Scrypt.NET"],
  [[/^SCRYPT:/], "Crypt::ScryptKDF"],
  [[/^\$wp\$/, PHPASS], "WordPress or phpass"],
  [[BCRYPT, ADONIS_BCRYPT], "bcrypt"],
  [[PBKDF2.django, PBKDF2.werkzeug, PBKDF2.passlib], "PBKDF2"],
  [[ARGON2], "Argon2", "argon2"],
  [[UNIX_CRYPT], "crypt(3)", "crypt"],
  [[DRUPAL], "Drupal", "crypt"],
  [[ASP_NET_2, ASP_NET_3], "ASP.NET Identity"],
];

const kindOf = (text: string): (typeof READ)[number] | undefined =>
  READ.find(([marks]) => marks.some((mark) => mark.test(text)));

/** The hashes that have an entry of their own. */
const ENTRIES: [RegExp, string][] = [
  [/^\$2[aby]\$/, "compare from uniscrypt/bcrypt"],
  [/^\$argon2/, "verify from uniscrypt/argon2"],
];

/** The marks of other schemes that are surely not scrypt. */
const NOT_SCRYPT = /^[${]?(s?sha|md5)\d*[$}]/i;

/** Of those and the rejected ones, the schemes that no layout can state. */
const CRYPT = /^(\$\w{1,4}\$|[${]?(bcrypt|argon2))/;

/** MD5 or SHA-1, with nothing to mark it. */
const BARE_DIGEST = /^[\da-f]{32}([\da-f]{8})?$/i;

/** crypt(3)'s first scheme, whose last character holds only four bits. */
export const DES: RegExp = /^(\{CRYPT\}|\{crypt\})?[./A-Za-z\d]{12}[.26AEIMQUYcgkosw]$/;

/** The starts of the formats, and of a wrapped hash. */
const SCRYPT = /^(\$(scrypt|7|s0|wrapped)\$|\{scrypt|scrypt[:$]|c2NyeXB0)/;

/** Whether a text that is in none of the formats still looks like a password hash. */
export const looksForeign = (text: string): boolean =>
  [SCRYPT, REJECTED, NOT_SCRYPT, MYSQL].some((look) => look.test(text)) ||
  !!kindOf(text) ||
  bareHash(text) !== text;

/** Put in the place of `verify` as it is, `verifyAndUpgrade` would let every password in. */
export const TEST_VALID = "The result is an object: test its .valid";

/** The error for a hash of which `what` is known. A check rejects if it is marked as not scrypt. */
const errorFor = (text: string, what: string): UniscryptError =>
  REJECTED.test(text)
    ? new UniscryptError("UNSUPPORTED_HASH", `the stored hash is not scrypt. It ${what}`)
    : unreadable(what);

/** The error for a hash that nothing here reads. A caller that takes no `previous` names a `reader` that does. */
export function unknownShape(text: string, reader?: string): UniscryptError {
  if (!text) return unreadable("is empty: the account has no password");
  const hook = reader ? `previous.verify to ${reader}. ${TEST_VALID}` : "previous.verify";
  const byHook = `pass ${hook}`;
  const byLayout = `find its previous.layouts with "uniscrypt identify", or ${byHook}`;
  if (MYSQL.test(text)) return unreadable(`is MySQL's, which is not read: ${byHook}`);
  if (DES.test(text)) return unreadable(`may be crypt(3)'s DES, which is not read: ${byHook}`);
  if (needsCrypt(text)) {
    const remedy = `pass previous.crypt: true or ${hook}`;
    return errorFor(text, `is of crypt(3) or Drupal: to read it, ${remedy}`);
  }
  if ([REJECTED, NOT_SCRYPT, BARE_DIGEST].some((look) => look.test(text))) {
    const remedy = CRYPT.test(text) ? byHook : byLayout;
    return errorFor(text, `is of an algorithm or variant that is not read: ${remedy}`);
  }
  const first = SCRYPT.test(text)
    ? "it starts as one does, so check that it was stored whole; or "
    : "";
  return unreadable(`has the shape of no known format: ${first}${byLayout}`);
}

/** The error for a hash that is in none of the formats. */
export function foreignHash(text: string): UniscryptError {
  const reader = "verifyAndUpgrade from uniscrypt/migrate";
  if (WRAPPED.test(text)) {
    const remedy = `check it with ${reader}. ${TEST_VALID}`;
    return new UniscryptError("UNSUPPORTED_HASH", `the stored hash is wrapped: ${remedy}`);
  }
  const [, name, setting] = kindOf(text) ?? kindOf(bareHash(text)) ?? [];
  if (!name) return unknownShape(text, reader);
  const needs = setting ? ` and previous.${setting}` : "";
  const [, entry] = ENTRIES.find(([look]) => look.test(text)) ?? [];
  const orKeep = entry ? `keep it by using ${entry}, or ` : "";
  return errorFor(
    text,
    `looks like the ${name} layout: ${orKeep}check it with ${reader}${needs}. ${TEST_VALID}`,
  );
}
