/** Proves options by logging in with them, as the program that is given them will. */
import { UniscryptError } from "../../errors.ts";
import type { Layout } from "../../migrate/layouts/layout.ts";
import { verifyAndUpgrade } from "../../migrate/upgrade.ts";

/** The options that `verifyAndUpgrade` needs for a hash, but for the site's secret. */
export type Needed = { previous?: { layouts?: Layout[]; argon2?: boolean } };

/** A hash, its password, and the site's secret if there is one. */
export type Account = { stored: string; password: string; secret?: Uint8Array };

/** Whether options log the password in and refuse a wrong one, or the error that they give. */
export async function prove(
  { stored, password, secret }: Account,
  { previous }: Needed,
): Promise<boolean | UniscryptError> {
  // The upgrade is thrown away, so it has the least cost.
  const options = { previous: { ...previous, secret }, N: 2, onUnreadable() {} };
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
