/** A stored hash of any kind, read and checked against the limits, but not yet run. */
import { onAbort, type Watch } from "../scrypt/control.ts";
import type { Stored } from "../stored/parse.ts";

/** One way in which a hash may have been made. */
export type Reading = {
  /** The costs, in words. */
  costs: string;
  /** The Unicode form that its software puts passwords in, whatever the options say. */
  normalize?: "NFKC";
  /** Whether some bytes are the password. */
  matches(password: Uint8Array, progress: Watch): Promise<boolean>;
};

/** A stored hash. */
export type OldHash = {
  layout: string;
  /** The likeliest first. A match needs the whole key, so none admits a wrong password. */
  readings: Reading[];
  /** Its fields, if it is in one of the formats that `verify` reads. */
  stored?: Stored;
  /** A setting that is missing, and without which it has no readings that can be run. */
  needs?: string;
};

/** A reading by bcryptjs or WebCrypto. Neither can be stopped, so an abort only ends the wait. */
export const unstoppable = (
  costs: string,
  matches: (password: Uint8Array) => Promise<boolean>,
): Reading => ({
  costs,
  matches: (password, progress) =>
    new Promise((resolve, reject) => {
      progress.report(0);
      const work = matches(password);
      const forget = onAbort(progress.signal, () => {
        try {
          progress.report(0);
        } catch (reason) {
          reject(reason);
        }
      });
      work.then(resolve, reject).then(forget);
    }),
});
