/** Proves options by logging in with them, as the program that is given them will. */
import { UniscryptError } from "../../base/errors.ts";
import { verifyAndUpgrade } from "../../migrate/upgrade.ts";
import type { Needed } from "../needed.ts";

/** A hash, its password, and the site's secret if there is one. */
export type Account = { stored: string; password: string; secret?: Uint8Array };

/** Whether options log the password in and refuse a wrong one, or the error that they give. */
export async function prove(
  { stored, password, secret }: Account,
  { previous }: Needed,
): Promise<boolean | UniscryptError> {
  // A refusal does the work of a current hash, so that has the least cost.
  const options = {
    previous: { ...previous, secret },
    N: 2,
    upgrade: false as const,
    onUnreadable() {},
  };
  const logsIn = async (typed: string): Promise<boolean> =>
    (await verifyAndUpgrade(typed, stored, options)).valid;
  try {
    // The difference is at the start, as bcrypt reads no further than 72 bytes.
    return (await logsIn(password)) && !(await logsIn(`not ${password}`));
  } catch (error) {
    if (error instanceof UniscryptError) return error;
    throw error;
  }
}
