/** Makes a check with no hash take as long as a wrong password on a current one. */
import { UniscryptError } from "../errors.ts";
import type { Secret, Steps } from "../scrypt/steps.ts";
import { anyMatches, candidates } from "./key.ts";
import { checkAffordable } from "./limits.ts";
import type { Settings } from "./options.ts";
import type { Password } from "./password.ts";

/** What the users' table holds for one user, or `undefined` for a user who is not in it. */
export type MaybeStored = string | null | undefined;

/** Whether `check` passes. A hash that cannot be read is false, and never an error of ours. */
function passes(check: () => unknown): boolean {
  try {
    check();
    return true;
  } catch (error) {
    if (error instanceof UniscryptError) return false;
    throw error;
  }
}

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
  if (hasHash && !passes(plan)) return false;
  const tries = plan();
  const salt = new Uint8Array(params.saltlength);
  const decoy = { ...params, format, salt, key: new Uint8Array(params.hashlength) };
  if (passes(() => checkAffordable(params, settings))) {
    yield* anyMatches(secret, tries, decoy, settings);
  }
  return false;
}
