import { CONTROL, type Control } from "../base/control.ts";
import { scrypt } from "../hasher/algorithms/scrypt.ts";
import { type Previous, readPrevious } from "../hasher/previous.ts";
import { wrapUnder } from "../hasher/wrapped/wrap.ts";
import { withCall } from "../pool/engine.ts";
import type { MaybeStored } from "../stored/decoy.ts";
import { checkWritable } from "../stored/hash.ts";
import { checkAffordable } from "../stored/limits.ts";
import { type HashOptions, readSettings } from "../stored/options.ts";
import { readTarget, type Upgrade } from "./targets.ts";

type WrapOptions = HashOptions & Control & { previous?: Previous; upgrade?: Upgrade };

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
  return withCall(options, (call) => {
    const settings = readSettings(options, [...CONTROL, "upgrade"]);
    readTarget(options?.upgrade, settings);
    checkWritable(settings);
    // A login must be able to run what is written.
    checkAffordable(settings.params, settings);
    const previous = readPrevious(options?.previous, call.secret);
    return wrapUnder(call, stored, { algorithm: scrypt(settings), settings, previous });
  });
}
