/** bcrypt as a policy's algorithm. Other software must be able to check it, so text is not normalised. */
import { randomSalt } from "../../base/salt.ts";
import { secretCopy } from "../../base/secret-bytes.ts";
import { derive } from "../../bcrypt/backends.ts";
import { BCRYPT_BYTES, USUAL } from "../../bcrypt/input.ts";
import { KEY_BYTES, SALT_BYTES, writeHash } from "../../bcrypt/text.ts";
import { filler } from "../../stored/decoy.ts";
import type { HashSettings } from "../../stored/options.ts";
import type { OldHash } from "../readers/old-hash.ts";
import { scryptCosts } from "../wrapped/outer.ts";
import { type Algorithm, standsAfter } from "./algorithm.ts";

/** bcrypt's own options. */
export type BcryptOptions = {
  /** From 4 to 16. Each one more doubles the time. The default is 12. */
  cost?: number;
  /** The letter in `$2b$`. Laravel needs `"y"`, and pgcrypto and jBCrypt need `"a"`. */
  minor?: "a" | "b" | "y";
};

const DEFAULT_COST = 12;

const costOf = ({ standard }: OldHash): number =>
  standard?.algorithm === "bcrypt" ? standard.cost : 0;

/** The algorithm, under options that have been checked. Its hashes are wrapped in scrypt. */
export function bcrypt(given: BcryptOptions, settings: HashSettings, prefix?: string): Algorithm {
  const { cost = DEFAULT_COST, minor = "b" } = given;
  const write = (salt: Uint8Array, key: Uint8Array): string =>
    (prefix ?? "") + writeHash({ minor, cost, salt }, key);
  return {
    name: "bcrypt",
    costOptions: "cost",
    form: false,
    blindFrom: BCRYPT_BYTES,
    wrapCosts: scryptCosts(settings.params),
    mayHaveWritten: (hash) => costOf(hash) > 0,
    hasCosts: (hash) => costOf(hash) === cost,
    isCurrent(hash, text) {
      const own = hash.standard?.text ?? "";
      const hasMinor = !given.minor || own.startsWith(`$2${minor}$`);
      return costOf(hash) === cost && hasMinor && standsAfter(text, own, prefix);
    },
    wouldWeaken: (hash) => given.cost === undefined && costOf(hash) > cost,
    decoy: () => write(filler(SALT_BYTES), filler(KEY_BYTES)),
    async hash(call, password, pepper) {
      const setting = { minor, cost, salt: randomSalt(SALT_BYTES) };
      const bytes = call.secret(secretCopy(password.typed, pepper));
      const key = await derive(call, call.secret(USUAL.input(bytes, setting)), setting);
      return write(setting.salt, key);
    },
  };
}
