/** Recognises hashes that are in none of the formats, only so as to say what would read them. */
import { UniscryptError } from "../errors.ts";
import { unreadable } from "./unreadable.ts";

/** bcrypt, PBKDF2 and Argon2 as most software marks them, and crypt(3)'s other schemes. */
const OTHER_ALGORITHM = /^([${]?(bcrypt|pbkdf2|argon2)|\$(2[abxy]?|[156]|g?y)\$)/;

/** The look of each layout that uniscrypt/migrate reads. */
const LAYOUTS: [RegExp, string][] = [
  [/^\$f\w+scrypt\$/, "Firebase"],
  [/^s2:/, "Lucia"],
  [/^[a-z\d]+:[\da-f]{20,}$/i, "salt:key"],
  [/^[\da-f]{20,}\.[\da-f]+$/i, "key.salt"],
  [/^\$?scrypt(\$\d+){3}\$.*\$/, "scrypt$N$r$p$salt$key"],
  [/^([\da-f]+\$){4}[\da-f]*$/i, "N$r$p$salt$key"],
  [/^\$s[12]\$/, "libscrypt or Scrypt.NET"],
  [/^SCRYPT:/, "Crypt::ScryptKDF"],
];

const MIGRATE = "verifyAndUpgrade from uniscrypt/migrate";

/** Whether a hash is marked as not being scrypt. A check of it rejects. */
export const isOtherAlgorithm = (text: string): boolean => OTHER_ALGORITHM.test(text);

/** A hash that has no known shape. `reader` names what can be taught to read it. */
export function unknownShape(text: string, reader: string): UniscryptError {
  if (!text) return unreadable("is empty: the account has no password");
  const isCut = /^(\$(scrypt|7|s0)\$|\{scrypt|scrypt[:$]|c2NyeXB0)/.test(text);
  const first = isCut ? "it starts as one does, so check that it was stored whole; or " : "";
  return unreadable(`has the shape of no known format: ${first}pass previous.read to ${reader}`);
}

/** The error for a hash that is in none of the formats. */
export function foreignHash(text: string): UniscryptError {
  if (isOtherAlgorithm(text)) {
    return new UniscryptError(
      "UNSUPPORTED_HASH",
      `the stored hash is not scrypt: use ${MIGRATE} for bcrypt and PBKDF2, and its own library for others`,
    );
  }
  const layout = LAYOUTS.find(([look]) => look.test(text))?.[1];
  return layout
    ? unreadable(`looks like the ${layout} layout: check it with ${MIGRATE}`)
    : unknownShape(text, MIGRATE);
}
