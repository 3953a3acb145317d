import { type Input, toBytes } from "../base/bytes.ts";
import { CONTROL, type Control } from "../base/control.ts";
import { secretCopy } from "../base/secret-bytes.ts";
import { warnOnce } from "../base/warn.ts";
import type { Call } from "../pool/call.ts";
import { withCall } from "../pool/engine.ts";
import { runSteps } from "../scrypt/steps.ts";
import type { MaybeStored } from "../stored/decoy.ts";
import { checkWritable, hashSteps } from "../stored/hash.ts";
import { type HashOptions, readSettings } from "../stored/options.ts";
import { Password } from "../stored/password.ts";
import { bareCandidates } from "../hasher/candidates.ts";
import { type Login, logIn, type Match } from "../hasher/login.ts";
import { type Previous, readPrevious } from "../hasher/previous.ts";
import { isOnTarget, readTarget, type Upgrade } from "./targets.ts";

/** The options of `hash`, for the new hash, and what old hashes need in order to be read. */
type UpgradeOptions<Given extends Input> = HashOptions &
  Control & {
    previous?: Previous<Given>;
    /** `false` to write nothing, or another algorithm to write. By default an upgrade writes scrypt. */
    upgrade?: Upgrade;
  };

/** A literal is widened, so that a hook written for any string fits. */
type Widened<Given extends Input> = Given extends string ? string : Given;

/** The part of a call's progress that is set aside for making the new hash. */
const UPGRADE_SHARE = 1 / 3;

/**
 * Whether a new hash would go without a pepper by mistake. Only `pepper: ""` removes one. And one
 * made while the pepper's variable is unset would be refused as soon as that is set again.
 */
function wouldLosePepper(match: Match, { settings, previous }: Login, isGiven: boolean): boolean {
  if (isGiven) return false;
  const usesPeppers = previous.peppers.some(({ length }) => length > 0);
  return match.pepper.length > 0 || (settings.pepperIsUnset && usesPeppers);
}

/** The new hash, if there can be one. */
async function newHash(call: Call, login: Login): Promise<string | undefined> {
  const { password, pepper, settings, previous, target } = login;
  if (!target) return runSteps(call, hashSteps(call.secret, password, { ...settings, pepper }));
  // A layout for bcrypt takes the place of the plain reading, and would refuse what is written.
  const { hashes } = bareCandidates(target.decoy, settings, call.secret, previous);
  if (!hashes.some((hash) => isOnTarget(hash, target))) {
    warnOnce(
      'no hash is upgraded to bcrypt while a layout takes its place: also list { shape: "<bcrypt>", algorithm: "bcrypt" }',
    );
    return undefined;
  }
  return target.hash(call, call.secret(secretCopy(password.typed, pepper)));
}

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
  return withCall(options, async (call) => {
    const { secret } = call;
    const settings = readSettings(options, [...CONTROL, "upgrade"]);
    checkWritable(settings);
    const hasPepper = options?.pepper !== undefined;
    const target = readTarget(options?.upgrade, settings);
    const typed = new Password(secret, password);
    const previous = readPrevious(options?.previous, secret, password);
    const login: Login = {
      password: typed,
      pepper: secret(toBytes(settings.pepper, "pepper")),
      settings,
      previous:
        target?.algorithm === "argon2id"
          ? { ...previous, argon2: true, argon2Bytes: target.bytes }
          : previous,
      target,
    };

    const writes = options?.upgrade !== false;
    const share = writes ? 1 - UPGRADE_SHARE : 1;
    const match = await call.inPart(0, share, () => logIn(call, stored, login));
    if (!writes || !match || match.isCurrent || !match.exact)
      return { valid: !!match, upgraded: undefined };
    if (wouldLosePepper(match, login, hasPepper)) {
      warnOnce('no hash is upgraded while pepper is undefined: set it, or pass "" to remove it');
      return { valid: true, upgraded: undefined };
    }
    if (match.isStronger) {
      warnOnce(
        "upgrades replace stronger scrypt hashes with the default costs: pass N, r and p to choose",
      );
    }
    const upgraded = await call.inPart(share, UPGRADE_SHARE, () => newHash(call, login));
    return { valid: true, upgraded };
  });
}
