import { checkString } from "../base/checks.ts";
import { CONTROL, type Control } from "../base/control.ts";
import { invalid, orFault, UniscryptError } from "../base/errors.ts";
import { randomSalt } from "../base/salt.ts";
import type { Secret } from "../base/secrets.ts";
import { runAsync, type Steps } from "../scrypt/steps.ts";
import type { MaybeStored } from "../stored/decoy.ts";
import { checkWritable } from "../stored/hash.ts";
import { storedKey } from "../stored/key.ts";
import { checkAffordable } from "../stored/limits.ts";
import { type HashOptions, readSettings } from "../stored/options.ts";
import { bareCandidates } from "../hasher/candidates.ts";
import { type Previous, readPrevious } from "../hasher/previous.ts";
import { readTarget, type Upgrade } from "./targets.ts";
import { LENGTHS, writeWrapped } from "../hasher/wrapped/format.ts";
import { planWrap } from "../hasher/wrapped/plan.ts";

type WrapOptions = HashOptions & Control & { previous?: Previous; upgrade?: Upgrade };

function* wrapSteps(
  secret: Secret,
  stored: MaybeStored,
  options?: WrapOptions,
): Steps<string | undefined> {
  const settings = readSettings(options, [...CONTROL, "upgrade"]);
  readTarget(options?.upgrade, settings);
  checkWritable(settings);
  // A login must be able to run what is written.
  const maxmem = checkAffordable(settings.params, settings);
  const previous = readPrevious(options?.previous, secret, "");
  if (options?.previous?.verify || options?.previous?.read) {
    throw invalid(
      "wrap cannot know what previous.verify or previous.read accepts: leave them out, and give it only the hashes that they are not for",
    );
  }
  if (stored === null || stored === undefined) return undefined;
  checkString(stored, "the stored hash");
  const read = orFault(() => bareCandidates(stored, settings, secret, previous));
  if (read instanceof UniscryptError) return undefined;
  const plan = planWrap(stored, read, settings, secret, previous);
  if (!("wrapped" in plan)) return undefined;
  const fields = { ...plan.wrapped, salt: randomSalt(LENGTHS.salt) };
  return writeWrapped({
    ...fields,
    key: secret(yield* storedKey(plan.oldKey, {}, fields, maxmem)),
  });
}

/**
 * Hashes an old hash's key with scrypt, with no password, to protect users who never log in again.
 * It takes the options of `verifyAndUpgrade`, under which the same passwords log in as before. It
 * resolves to `undefined` for a hash that it leaves alone: all but PBKDF2 and those that a layout
 * fits beyond doubt. Whatever `upgrade` says, it wraps in scrypt.
 *
 * @throws By rejecting: `INVALID_ARGUMENT` for bad input, or for `previous.verify` or `previous.read`;
 * `LIMIT_EXCEEDED` for its own costs. It also rejects with `BUSY` or `CANCELLED`, or the reason of
 * its signal.
 * @example
 * ```ts
 * const wrapped = await wrap(stored, options);
 * // Only if the row still holds the hash that was read: its owner may have logged in meanwhile.
 * const sql = "UPDATE users SET password_hash = $1 WHERE id = $2 AND password_hash = $3";
 * if (wrapped) await db.query(sql, [wrapped, user.id, stored]);
 * ```
 */
export function wrap(stored: MaybeStored, options?: WrapOptions): Promise<string | undefined> {
  return runAsync((secret) => wrapSteps(secret, stored, options), options);
}
