import { type Input, toBytes } from "../base/bytes.ts";
import { CONTROL, type Control } from "../base/control.ts";
import { loginFor } from "../hasher/login.ts";
import { type Previous, readPrevious } from "../hasher/previous.ts";
import { logInAndUpgrade } from "../hasher/upgrade.ts";
import { withCall } from "../pool/engine.ts";
import type { MaybeStored } from "../stored/decoy.ts";
import { checkWritable } from "../stored/hash.ts";
import { type HashOptions, readSettings } from "../stored/options.ts";
import { readTarget, type Upgrade } from "./targets.ts";

/** The options of `hash`, for the new hash, and what old hashes need in order to be read. */
type UpgradeOptions<Given extends Input> = HashOptions &
  Control & {
    previous?: Previous<Given>;
    /** `false` to write nothing, or another algorithm to write. By default an upgrade writes scrypt. */
    upgrade?: Upgrade;
  };

/** A literal is widened, so that a hook written for any string fits. */
type Widened<Given extends Input> = Given extends string ? string : Given;

/**
 * Checks a password against a hash of any kind that this package reads, or against none, which is
 * false after as long as a wrong password takes. If the password is proved right and the hash is
 * not what `hash` would write with these options, or what `upgrade` names, `upgraded` is a new hash to store in its place.
 * The result is an object, and so is always truthy: test its `valid`.
 *
 * @throws By rejecting: `UNSUPPORTED_HASH` for an algorithm that is not read, `LIMIT_EXCEEDED`,
 * `INVALID_ARGUMENT`, or whatever a hook throws. It also rejects with `BUSY` or `CANCELLED`, or the
 * reason of its signal.
 * @example
 * ```ts
 * const stored = user?.passwordHash;
 * const { valid, upgraded } = await verifyAndUpgrade(password, stored);
 * // Only if the row still holds the hash that was checked: it may have been reset meanwhile.
 * const sql = "UPDATE users SET password_hash = $1 WHERE id = $2 AND password_hash = $3";
 * if (upgraded) await db.query(sql, [upgraded, user.id, stored]);
 * ```
 */
export function verifyAndUpgrade<Given extends Input>(
  password: Given,
  stored: MaybeStored,
  options?: UpgradeOptions<Widened<Given>>,
): Promise<{ valid: boolean; upgraded: string | undefined }> {
  return withCall(options, (call) => {
    const { secret } = call;
    const settings = readSettings(options, [...CONTROL, "upgrade"]);
    checkWritable(settings);
    const algorithm = readTarget(options?.upgrade, settings);
    const previous = { ...readPrevious(options?.previous, secret), ...algorithm.hints };
    const pepper =
      options?.pepper === undefined ? undefined : secret(toBytes(options.pepper, "pepper"));
    const login = loginFor(secret, password, { algorithm, settings, previous, pepper });
    return logInAndUpgrade(call, stored, login, options?.upgrade !== false);
  });
}
