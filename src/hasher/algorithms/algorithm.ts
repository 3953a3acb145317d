/** All that a login, an upgrade and a wrap know of the algorithm that new hashes are written in. */
import type { Call } from "../../pool/call.ts";
import type { Password, UnicodeForm } from "../../stored/password.ts";
import type { Argon2Hints } from "../readers/argon2.ts";
import type { OldHash, Reading } from "../readers/old-hash.ts";

/** The name of an algorithm that a policy can have. */
export type AlgorithmName = "argon2id" | "bcrypt" | "scrypt";

/** One algorithm, at the costs that a policy gives it. */
export type Algorithm = {
  name: AlgorithmName;
  /** The options that set its costs, in words. */
  costOptions: string;
  /** The Unicode form that it puts a password in. */
  form: UnicodeForm;
  /** If it reads only so many bytes, the length of password and pepper from which it is not used. */
  blindFrom?: number;
  /** What the readers must be told, so that they take what it writes. */
  hints?: Argon2Hints;
  /** The costs field of the hashes that are wrapped under it. */
  wrapCosts: string;
  /** Whether it may have written a hash, under these costs or earlier ones. */
  mayHaveWritten(hash: OldHash): boolean;
  /** Whether a hash is of this algorithm and these costs. */
  hasCosts(hash: OldHash): boolean;
  /** Whether a hash, whose stored text this is, is in all ways what it writes. */
  isCurrent(hash: OldHash, text: string): boolean;
  /** Whether it would lower a hash of its own algorithm, to default costs that nobody has chosen. */
  wouldWeaken(hash: OldHash, reading: Reading): boolean;
  /** A made-up current hash, or `undefined` if the limits would not let one be checked. */
  decoy(): string | undefined;
  /** A new hash. */
  hash(call: Call, password: Password, pepper: Uint8Array): Promise<string>;
};

/** Whether a stored text holds a hash after the `prefix`, or after any mark if none is stated. */
export const standsAfter = (text: string, hash: string, prefix: string | undefined): boolean =>
  prefix === undefined ? text.includes(hash) : text.startsWith(prefix + hash);
