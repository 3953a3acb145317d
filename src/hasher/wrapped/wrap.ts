/** Wraps an old hash under a policy. */
import { checkString } from "../../base/checks.ts";
import { invalid, orFault, UniscryptError } from "../../base/errors.ts";
import { randomSalt } from "../../base/salt.ts";
import type { Call } from "../../pool/call.ts";
import type { MaybeStored } from "../../stored/decoy.ts";
import { bareCandidates } from "../candidates.ts";
import type { CheckedPolicy } from "../checked-policy.ts";
import { LENGTHS, writeWrapped } from "./format.ts";
import { outerReading } from "./outer.ts";
import { planWrap } from "./plan.ts";

/** The wrapped hash, or `undefined` for one that is left alone. */
export async function wrapUnder(
  call: Call,
  stored: MaybeStored,
  policy: Omit<CheckedPolicy, "pepper">,
): Promise<string | undefined> {
  const { settings, previous } = policy;
  if (previous.verify || previous.read) {
    throw invalid(
      "wrap cannot know what previous.verify or previous.read accepts: leave them out, and give it only the hashes that they are not for",
    );
  }
  call.report(0);
  if (stored === null || stored === undefined) return undefined;
  checkString(stored, "the stored hash");
  const read = orFault(() => bareCandidates(stored, settings, call.secret, previous));
  if (read instanceof UniscryptError) return undefined;
  const plan = planWrap(stored, read, call.secret, policy);
  if (!("wrapped" in plan)) return undefined;
  const wrapped = { ...plan.wrapped, salt: randomSalt(LENGTHS.salt) };
  // The key is made by the code that a login checks it with, and under the same limits.
  const key = await outerReading(wrapped, settings, previous).keyed?.derive(plan.oldKey, call);
  return key && writeWrapped({ ...wrapped, key });
}
