/** What `identify --policy` proves and prints: that policy, with what was found in it. */
import { orFault, UniscryptError } from "../../base/errors.ts";
import { withSecrets } from "../../base/secrets.ts";
import { logIn, loginFor } from "../../hasher/login.ts";
import { type Policy, readPolicy } from "../../hasher/policy.ts";
import { withCall } from "../../pool/engine.ts";
import type { Needed } from "../needed.ts";
import { withSecretsOf } from "../policy.ts";
import { withNeeded } from "../policy-file.ts";
import { type Account, type Proof, proveBy } from "./prove.ts";

const PLAIN_BCRYPT: Needed = {
  previous: { layouts: [{ shape: "<bcrypt>", algorithm: "bcrypt" }] },
};

const isAccepted = (policy: Policy): boolean =>
  withSecrets(
    (secret) =>
      !(orFault(() => readPolicy(withSecretsOf(policy, {}), secret)) instanceof UniscryptError),
  );

/** The policy with what was found, and with plain bcrypt if a layout would refuse what it writes. */
export function extended(policy: Policy, needed: Needed): { policy: Policy; addsBcrypt: boolean } {
  const found = withNeeded(policy, needed);
  const addsBcrypt = policy.algorithm === "bcrypt" && !isAccepted(found);
  return { policy: addsBcrypt ? withNeeded(found, PLAIN_BCRYPT) : found, addsBcrypt };
}

/** Proves options by logging in under the policy that would be printed. */
export const proofUnder =
  (policy: Policy, pepper: Uint8Array | undefined): Proof =>
  ({ stored, password, secret }: Account, needed: Needed) =>
    proveBy(password, (typed) => {
      const whole = withSecretsOf(extended(policy, needed).policy, { pepper, siteSecret: secret });
      return withCall(undefined, async (call) => {
        const checked = readPolicy({ ...whole, onUnreadable() {} }, call.secret);
        return !!(await logIn(call, stored, loginFor(call.secret, typed, checked)));
      });
    });
