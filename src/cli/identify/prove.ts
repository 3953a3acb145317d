/** Proves options by logging in with them, as the program that is given them will. */
import { UniscryptError } from "../../base/errors.ts";
import { verifyAndUpgrade } from "../../migrate/upgrade.ts";
import type { Needed } from "../needed.ts";

/** A hash, its password, and the site's secret if there is one. */
export type Account = { stored: string; password: string; secret?: Uint8Array };

/** Whether options log an account's password in and refuse a wrong one, or the error that they give. */
export type Proof = (account: Account, needed: Needed) => Promise<boolean | UniscryptError>;

/** Whether a login takes the password and refuses a wrong one, or the error that it gives. */
export async function proveBy(
  password: string,
  logsIn: (typed: string) => Promise<boolean>,
): Promise<boolean | UniscryptError> {
  try {
    // The difference is at the start, as bcrypt reads no further than 72 bytes.
    return (await logsIn(password)) && !(await logsIn(`not ${password}`));
  } catch (error) {
    if (error instanceof UniscryptError) return error;
    throw error;
  }
}

/** The proof of options by themselves, under no policy. */
export const prove: Proof = ({ stored, password, secret }, { previous }) => {
  // A refusal does the work of a current hash, so that has the least cost.
  const options = {
    previous: { ...previous, secret },
    N: 2,
    upgrade: false as const,
    onUnreadable() {},
  };
  return proveBy(password, async (typed) => (await verifyAndUpgrade(typed, stored, options)).valid);
};
