/** Makes a check with no hash take as long as a wrong password on a current one. */
import { orFault, UniscryptError } from "../errors.ts";
import type { Secret, Steps } from "../scrypt/steps.ts";
import { anyMatches, candidates } from "./key.ts";
import { checkAffordable } from "./limits.ts";
import type { Settings } from "./options.ts";
import type { Password } from "./password.ts";

/** What the users' table holds for one user, or `undefined` for a user who is not in it. */
export type MaybeStored = string | null | undefined;

/**
 * Does the work of a wrong password on a hash with the current format and costs, and is false.
 * Without `hasHash` it also fails as that would, or the error would tell who has an account.
 */
export function* decoySteps(
  secret: Secret,
  password: Password,
  settings: Settings,
  hasHash: boolean,
  peppers?: Uint8Array[],
): Steps<false> {
  const { params, format } = settings;
  const plan = (): Uint8Array[] => candidates(secret, password, settings, format, peppers);
  // A hash that cannot be read is false, and never an error of ours.
  const tries = hasHash ? orFault(plan) : plan();
  const limit = orFault(() => checkAffordable(params, settings));
  if (tries instanceof UniscryptError || limit instanceof UniscryptError) return false;
  const salt = new Uint8Array(params.saltlength);
  const decoy = { ...params, format, salt, key: new Uint8Array(params.hashlength) };
  yield* anyMatches(secret, tries, decoy, settings);
  return false;
}
