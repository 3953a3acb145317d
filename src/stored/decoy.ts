/** Makes a check with no hash take as long as a wrong password, so that time tells nobody apart. */
import { UniscryptError } from "../errors.ts";
import type { Settings } from "./options.ts";
import type { Stored } from "./parse.ts";

/** What a user table holds for one user, or `undefined` for a user who is not in it. */
export type MaybeStored = string | null | undefined;

/** A hash with the current format and costs. The result of a check against it is never used. */
export const decoy = ({ params, format }: Settings): Stored => ({
  ...params,
  format,
  salt: new Uint8Array(params.saltlength),
  key: new Uint8Array(params.hashlength),
});

/** The result of `plan`, or no tries if that is refused: a hash that cannot be read never throws. */
export function orNoTries<T>(plan: () => T[]): T[] {
  try {
    return plan();
  } catch (error) {
    if (error instanceof UniscryptError) return [];
    throw error;
  }
}
