/** The `previous` option: what old hashes need in order to be read. */
import { type Input, toBytes } from "../bytes.ts";
import { checkOptions } from "../checks.ts";
import { invalid } from "../errors.ts";
import type { Secret } from "../scrypt/steps.ts";
import type { Fields } from "../stored/codec.ts";
import { checkFormat, type HashOptions } from "../stored/options.ts";
import { malformed } from "../stored/unreadable.ts";
import { type FirebaseSettings, signerKeyOf } from "./firebase.ts";

/** The parts of a hash in a layout of the program's own. A salt that is text is taken as UTF-8. */
type OwnFields = { N: number; r: number; p: number; salt: Input; key: Exclude<Input, string> };

/** What old hashes need in order to be read. */
export type Previous = Pick<HashOptions, "format" | "pepper"> & {
  /** The Firebase project's settings, for the hashes that `fromFirebase` makes. */
  firebase?: Partial<FirebaseSettings> & Pick<FirebaseSettings, "base64_signer_key">;
  /** Reads a layout of your own. It must return `undefined` for any other hash. */
  read?(stored: string): OwnFields | undefined;
};

/** A checked {@link Previous}. */
export type CheckedPrevious = Pick<Previous, "format"> & {
  pepper?: Uint8Array;
  signerKey?: Uint8Array;
  read?(stored: string): Fields | undefined;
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

/** Checks the option, and copies its secrets. */
export function readPrevious(previous: Previous | undefined, secret: Secret): CheckedPrevious {
  const names = ["format", "pepper", "firebase", "read"];
  const { format, pepper, firebase, read } = checkOptions(previous, names, "previous");
  if (read !== undefined && typeof read !== "function") {
    throw invalid("previous.read must be a function");
  }
  return {
    format: format === undefined ? undefined : checkFormat(format),
    pepper: pepper === undefined ? undefined : secret(toBytes(pepper ?? "", "previous.pepper")),
    signerKey:
      firebase === undefined ? undefined : secret(signerKeyOf(firebase, "previous.firebase")),
    read(stored) {
      const fields = read?.call(previous, stored);
      return fields ? checkOwnFields(fields) : undefined;
    },
  };
}
