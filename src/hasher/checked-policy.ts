/** A policy once it has been checked, and the questions about hashes that need no password. */
import { orFault, UniscryptError } from "../base/errors.ts";
import { withSecrets } from "../base/secrets.ts";
import type { HashSettings } from "../stored/options.ts";
import type { Algorithm } from "./algorithms/algorithm.ts";
import type { Candidates } from "./candidates.ts";
import type { CheckedPrevious } from "./previous.ts";
import { candidatesFor } from "./wrapped/unwrap.ts";

/** How passwords are stored. A hasher has one for life, and `verifyAndUpgrade` one for each call. */
export type CheckedPolicy = {
  algorithm: Algorithm;
  /** The limits, `onUnreadable`, and how scrypt's hashes are read. */
  settings: HashSettings;
  previous: CheckedPrevious;
  /** It is `undefined` if none was stated, which is not a wish to remove one. */
  pepper: Uint8Array | undefined;
};

/** Whether a stored hash that was read so is current. */
export const anyIsCurrent = (
  { hashes }: Candidates,
  stored: string,
  algorithm: Algorithm,
): boolean => hashes.some((hash) => algorithm.isCurrent(hash, stored.trim()));

/** Whether a stored text is what a policy writes. It is false for any that cannot be read. */
export function isCurrentUnder(
  stored: string,
  { algorithm, settings, previous }: CheckedPolicy,
): boolean {
  return withSecrets((secret) => {
    const read = orFault(() => candidatesFor(stored, settings, secret, previous));
    return !(read instanceof UniscryptError) && anyIsCurrent(read, stored, algorithm);
  });
}

/** A layout for bcrypt takes the place of the plain reading, and would refuse what is written. */
export const LIST_PLAIN_BCRYPT = 'also list { shape: "<bcrypt>", algorithm: "bcrypt" }';
