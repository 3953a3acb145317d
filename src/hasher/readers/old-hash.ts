/** A stored hash of any kind, read and checked against the limits, but not yet run. */
import { equalBytes } from "../../base/bytes.ts";
import { overLimit, type UniscryptError } from "../../base/errors.ts";
import type { Call } from "../../pool/call.ts";
import type { Cost } from "../../scrypt/job.ts";
import type { Stored } from "../../stored/parse.ts";

/** What PHP applications escape in a password before they hash it: each character, and its escape. */
export type Escapes = Record<string, string>;

/** A key that a hash holds as its algorithm gives it, its salt, and the way to derive it again. */
export type Keyed = {
  key: Uint8Array;
  salt: Uint8Array;
  /** The key that some bytes give, or `undefined` if the algorithm cannot take them. */
  derive(password: Uint8Array, call: Call): Promise<Uint8Array | undefined>;
};

/** Where a hash holds its key: a field of its text, and a range of the bytes that this encodes. */
export type KeyPlace = { start: number; end: number; isHex: boolean; from: number; to: number };

/** One way in which a hash may have been made. */
export type Reading = {
  /** The costs, in words. */
  costs: string;
  /** The same as numbers, for scrypt. */
  cost?: Cost;
  /** Set if a check may take so little time that a refusal would tell that the account exists. */
  isQuick?: boolean;
  /** The Unicode form that its software puts passwords in, whatever the options say. */
  normalize?: "NFKC";
  /** For software that trims a password and escapes some of its characters, how it does that. */
  escapes?: Escapes;
  /** Set if its software may have encoded a lone surrogate as itself, and not as U+FFFD. */
  mayKeepSurrogates?: boolean;
  /** Whether it is for so many bytes of password and pepper, if it is not for all. */
  isFor?(length: number): boolean;
  /** The length in bytes from which a match says nothing of the rest of a password. */
  blindFrom?: number;
  /** Whether a match shows that these bytes are the whole password, if anything else may be lost. */
  proves?(password: Uint8Array): boolean;
  /** Set if a check is only a derivation and a comparison. */
  keyed?: Keyed;
  /** Whether some bytes are the password. Bytes that the algorithm cannot take are not. */
  matches(password: Uint8Array, call: Call): Promise<boolean>;
};

/** A hash that is bcrypt or Argon2id alone, as a policy may write it. `text` has no mark before it. */
export type Standard = { text: string } & (
  | { algorithm: "bcrypt"; cost: number }
  | { algorithm: "argon2id"; m: number; t: number; salt: Uint8Array; key: Uint8Array }
);

/** A stored hash, as one layout has it. */
export type OldHash = {
  layout: string;
  /** The likeliest first. A match needs the whole key, so none admits a wrong password. */
  readings: Reading[];
  /** Readings that only a few passwords need, and that a login tries last. */
  rareReadings?: Reading[];
  /** Its fields, if it is in one of the formats that `verify` reads. */
  stored?: Stored;
  /** Set if the hash does not record its algorithm or its costs, which are then only the usual ones. */
  isAssumed?: boolean;
  /** Its family of algorithms, if one of the program's layouts reads it. */
  family?: "scrypt" | "pbkdf2" | "hmac" | "digest" | "bcrypt";
  /** Set if not even its look tells how it was made, so that `previous.guess` turns it off. */
  isGuess?: boolean;
  standard?: Standard;
  /** For a layout's: what it looks like, and why it may be of another kind. */
  look?: string;
  doubt?: string;
  /** Set if it is of a kind that can be wrapped. */
  keyPlace?: KeyPlace;
  /** A setting that it needs and, if that is missing, the error of a check. */
  needs?: { setting: string; error?: UniscryptError };
};

/** The part of a reading that derives a key, and compares it with the stored one. */
export const comparing = (keyed: Keyed): Pick<Reading, "keyed" | "matches"> => ({
  keyed,
  async matches(password, call) {
    const derived = await keyed.derive(password, call);
    return !!derived && equalBytes(call.secret(derived), keyed.key);
  },
});

/** Refuses a cost of another algorithm that is over its limit. */
export function checkOtherCost(what: string, value: number, limit: number): void {
  if (value > limit) {
    throw overLimit(
      `the stored hash's ${what} must be at most ${limit}: use previous.verify for it`,
    );
  }
}
