import { type Input, toBytes } from "../bytes.ts";
import { CONTROL, type Control } from "../scrypt/control.ts";
import { partOf, runSteps, withCall } from "../scrypt/steps.ts";
import type { MaybeStored } from "../stored/decoy.ts";
import { checkWritable, hashSteps } from "../stored/hash.ts";
import { type HashOptions, readSettings } from "../stored/options.ts";
import { warnOnce } from "../warn.ts";
import { type Login, logIn, type Match } from "./login.ts";
import { type Previous, readPrevious } from "./previous.ts";

/** The options of `hash`, for the new hash, and what old hashes need in order to be read. */
type UpgradeOptions<Password extends Input> = HashOptions &
  Control & { previous?: Previous<Password> };

/** A literal is widened, so that a hook written for any string fits. */
type Widened<Password extends Input> = Password extends string ? string : Password;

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

/**
 * Checks a password against a hash of any kind that this package reads, or against none, which is
 * false after as long as a wrong password takes. If the password is proved right and the hash is
 * not what `hash` would write with these options, `upgraded` is a new hash to store in its place.
 *
 * @example
 * ```ts
 * const { valid, upgraded } = await verifyAndUpgrade(password, user?.passwordHash);
 * if (upgraded) await users.update(user.id, { passwordHash: upgraded });
 * ```
 */
export function verifyAndUpgrade<Password extends Input>(
  password: Password,
  stored: MaybeStored,
  options?: UpgradeOptions<Widened<Password>>,
): Promise<{ valid: boolean; upgraded: string | undefined }> {
  return withCall(options, async (call) => {
    const { secret } = call;
    const settings = readSettings(options, CONTROL);
    checkWritable(settings);
    const bytes = secret(toBytes(password, "password"));
    const hasPepper = options?.pepper !== undefined;
    const login: Login = {
      given: password,
      bytes,
      password: typeof password === "string" ? password : bytes,
      pepper: secret(toBytes(settings.pepper, "pepper")),
      settings,
      previous: readPrevious(options?.previous, secret),
    };

    const match = await logIn(partOf(call, 0, 1 - UPGRADE_SHARE), stored, login);
    if (!match || match.isCurrent || !match.exact) return { valid: !!match, upgraded: undefined };
    if (wouldLosePepper(match, login, hasPepper)) {
      warnOnce('no hash is upgraded while pepper is undefined: set it, or pass "" to remove it');
      return { valid: true, upgraded: undefined };
    }
    const steps = hashSteps(secret, login.password, { ...settings, pepper: login.pepper });
    const upgraded = await runSteps(partOf(call, 1 - UPGRADE_SHARE, UPGRADE_SHARE), steps);
    return { valid: true, upgraded };
  });
}
