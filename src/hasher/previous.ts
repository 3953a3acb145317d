/** The `previous` option: what old hashes need in order to be read. */
import { type Input, isArrayBuffer, toBytes } from "../base/bytes.ts";
import { checkFlag, checkOptions } from "../base/checks.ts";
import { invalid } from "../base/errors.ts";
import { secretCopy } from "../base/secret-bytes.ts";
import type { Secret } from "../base/secrets.ts";
import { malformed } from "../base/unreadable.ts";
import { inThisContext } from "../host/context.ts";
import type { Fields } from "../stored/codec.ts";
import { checkFormat, type HashOptions } from "../stored/options.ts";
import type { Hints } from "./candidates.ts";
import { checkLayouts, checkSecret } from "./layouts/check.ts";
import type { Layout } from "./layouts/layout.ts";
import { type FirebaseSettings, signerKeyOf } from "./readers/firebase.ts";

/** The parts of a hash in a layout of the program's own. A salt that is text is taken as UTF-8. */
type OwnFields = { N: number; r: number; p: number; salt: Input; key: Exclude<Input, string> };

type Verdict = boolean | undefined;

/** What old hashes need in order to be read. */
export type Previous<Password extends Input = Input> = Pick<HashOptions, "format" | "pepper"> & {
  /** The peppers that were used before, newest first. `pepper` is a list of one. */
  peppers?: readonly Input[];
  /** Whether to read Argon2 hashes, and so replace them unless they are current. */
  argon2?: boolean;
  /** Whether to read crypt(3)'s `$1$`, `$5$` and `$6$`, htpasswd's `$apr1$`, and Drupal's hashes. */
  crypt?: boolean;
  /** False turns off the built-in readings of `salt:key` and `key.salt`, which name no algorithm. */
  guess?: boolean;
  /** The Firebase project's settings, for the hashes that `fromFirebase` makes. */
  firebase?: Partial<FirebaseSettings> & Pick<FirebaseSettings, "base64_signer_key">;
  /** How your own program made its hashes, as `uniscrypt identify` prints it. */
  layouts?: readonly Layout[];
  /** A site-wide secret that those hashes were made with, which layouts call `<secret>`. */
  secret?: Input;
  /** Reads an scrypt hash by code of your own. It must return `undefined` for any other hash. */
  read?(stored: string): OwnFields | undefined;
  /**
   * Checks a hash of any algorithm, or gives `undefined` to leave it to the built-in readers. It
   * gets the password as it was given, with no pepper. Bytes are a copy, which is wiped at the end.
   */
  verify?(password: Password, stored: string): Verdict | PromiseLike<Verdict>;
};

/** A checked {@link Previous}. */
export type CheckedPrevious = Hints & {
  peppers: Uint8Array[];
  read?(stored: string): Fields | undefined;
  verify?(password: Input, stored: string): Promise<Verdict>;
};

/** Wrong types are the program's fault, and reject. Wrong values may come from the hash. */
function checkOwnFields(given: OwnFields): Fields {
  const name = "what previous.read returns";
  const { N, r, p, salt, key } = checkOptions(given, ["N", "r", "p", "salt", "key"], name);
  if (typeof N !== "number" || typeof r !== "number" || typeof p !== "number") {
    throw invalid(`${name} must have the numbers N, r and p`);
  }
  if (typeof key === "string") throw invalid(`in ${name}, key must be bytes: decode the text`);
  if (![r, p].every((factor) => Number.isInteger(factor) && factor >= 0)) {
    throw malformed("r or p is not a whole number");
  }
  const bytes = (value: unknown, field: string): Uint8Array =>
    toBytes(value as Input, `in ${name}, ${field}`);
  return { N, r, p, salt: bytes(salt, "salt"), key: bytes(key, "key") };
}

function readPeppers({ pepper, peppers }: Previous, secret: Secret): Uint8Array[] {
  if (peppers === undefined) {
    return pepper === undefined ? [] : [secret(toBytes(pepper ?? "", "previous.pepper"))];
  }
  if (pepper !== undefined) throw invalid("pass previous.pepper or previous.peppers, not both");
  if (!Array.isArray(peppers)) throw invalid("previous.peppers must be an array");
  return Array.from(peppers, (each, i) => secret(toBytes(each, `previous.peppers[${i}]`)));
}

/** A copy of a checked password in its own type, since its owner may wipe it before a hook runs. */
function copyOf(password: Input, secret: Secret): Input {
  if (typeof password === "string") return password;
  if (isArrayBuffer(password)) return secret(secretCopy(new Uint8Array(password))).buffer;
  if (Object.prototype.toString.call(password) === "[object Uint8Array]") {
    // So a Buffer's copy is a Buffer.
    return Object.setPrototypeOf(secret(secretCopy(password)), Object.getPrototypeOf(password));
  }
  if (ArrayBuffer.isView(password)) return secret(Uint8Array.prototype.slice.call(password));
  return secret(Array.from(password));
}

/** Asks `previous.verify` about one call's password. */
export type AskHook = (stored: string) => Promise<Verdict>;

/** The way to ask the hook, if there is one. It must be made before the call first waits. */
export function hookFor(
  { verify }: CheckedPrevious,
  password: Input,
  secret: Secret,
): AskHook | undefined {
  if (!verify) return undefined;
  const copy = copyOf(password, secret);
  // The queue calls it, from whatever context the last call left.
  return inThisContext((stored: string) => verify(copy, stored));
}

/** Checks the option, and copies its secrets. */
export function readPrevious(previous: Previous | undefined, secret: Secret): CheckedPrevious {
  const names = ["format", "pepper", "peppers", "argon2", "crypt", "guess", "firebase", "layouts"];
  const given = checkOptions(previous, [...names, "secret", "read", "verify"], "previous");
  const { format, firebase, read, verify } = given;
  for (const [name, hook] of Object.entries({ read, verify })) {
    if (hook !== undefined && typeof hook !== "function") {
      throw invalid(`previous.${name} must be a function`);
    }
  }
  const layouts = checkLayouts(given.layouts);
  const siteSecret =
    given.secret === undefined ? undefined : secret(toBytes(given.secret, "previous.secret"));
  checkSecret(layouts, siteSecret, "pass previous.secret");
  async function checkedVerify(password: Input, stored: string): Promise<Verdict> {
    const verdict = await verify?.call(previous, password, stored);
    if (verdict === undefined || typeof verdict === "boolean") return verdict;
    throw invalid("previous.verify must give true, false or undefined");
  }
  function checkedRead(stored: string): Fields | undefined {
    const fields = read?.call(previous, stored);
    return fields ? checkOwnFields(fields) : undefined;
  }
  return {
    format: format === undefined ? undefined : checkFormat(format),
    peppers: readPeppers(given, secret),
    argon2: checkFlag(given.argon2, "previous.argon2", false),
    crypt: checkFlag(given.crypt, "previous.crypt", false),
    guess: checkFlag(given.guess, "previous.guess", true),
    layouts,
    siteSecret,
    signerKey:
      firebase === undefined ? undefined : secret(signerKeyOf(firebase, "previous.firebase")),
    read: read && checkedRead,
    verify: verify && checkedVerify,
  };
}
