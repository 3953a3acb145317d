/** The object that does every job of one policy. */
import { checkTextOrBytes } from "../base/bytes.ts";
import { checkOptions, checkString } from "../base/checks.ts";
import { CONTROL, type Control } from "../base/control.ts";
import { invalid, overLimit } from "../base/errors.ts";
import { secrets } from "../base/secrets.ts";
import type { Call } from "../pool/call.ts";
import { withCall } from "../pool/engine.ts";
import { formFor, Password } from "../stored/password.ts";
import { type CheckedPolicy, isCurrentUnder } from "./checked-policy.ts";
import { loginFor } from "./login.ts";
import { type Policy, readPolicy } from "./policy.ts";
import { logInAndUpgrade } from "./upgrade.ts";
import { wrapUnder } from "./wrapped/wrap.ts";

/** The jobs of one policy. None needs its `this`. The async ones may reject with `BUSY`, or a signal's reason. */
export type Hasher = {
  /**
   * Hashes a password for a sign-up or a reset. `verify` accepts whatever it resolves to.
   *
   * @throws By rejecting: `LIMIT_EXCEEDED` under bcrypt, if the password and pepper reach 72 bytes.
   */
  hash(password: string | Uint8Array, control?: Control): Promise<string>;
  /**
   * Checks a password against a hash of any kind that is read, or against none, which is false after
   * as long as a wrong password takes. With `save`, a hash that is not current is replaced: `save`
   * gets the new one, and is waited for. Store that only if the row still holds `stored`.
   *
   * @throws By rejecting: `UNSUPPORTED_HASH`, `LIMIT_EXCEEDED`, or whatever `save` or a hook throws.
   */
  verify(
    password: string | Uint8Array,
    stored: string | null | undefined,
    options?: Control & { save?(upgraded: string): unknown },
  ): Promise<boolean>;
  /** Whether a text is anything but a current hash. It cannot see which pepper a hash has. */
  needsRehash(stored: string): boolean;
  /**
   * Hashes an old hash's key, with no password, to protect a user who never logs in again. It
   * resolves to `undefined` for all but PBKDF2 and the hashes that a layout fits beyond doubt.
   */
  wrap(stored: string | null | undefined, control?: Control): Promise<string | undefined>;
};

/** A new hash of a password. It refuses one that a login would not take whole. */
export async function hashUnder(
  call: Call,
  given: string | Uint8Array,
  { algorithm, settings, pepper = new Uint8Array(0) }: CheckedPolicy,
): Promise<string> {
  const { name, blindFrom = Infinity } = algorithm;
  const password = new Password(call.secret, checkTextOrBytes(given, "password"));
  // A login tries it normalised too, so text that cannot be normalised is refused now.
  password.inForm(formFor(settings));
  if (password.typed.length + pepper.length >= blindFrom) {
    throw overLimit(
      `under ${name}, a password and its pepper must be under ${blindFrom} bytes: ask for a shorter password, or use Argon2id`,
    );
  }
  call.report(0);
  return algorithm.hash(call, password, pepper);
}

/** A hasher needs its secrets for as long as it lives, so they are wiped only if the policy is refused. */
function readForLife(policy: Policy | undefined): CheckedPolicy {
  const [secret, wipe] = secrets();
  try {
    return readPolicy(policy, secret);
  } catch (error) {
    wipe();
    throw error;
  }
}

/**
 * Makes a hasher. It does no hashing, so call it as the program starts: a wrong policy then stops
 * the program, and not a user at a login.
 *
 * @throws `INVALID_ARGUMENT` for a policy that cannot be right, or `LIMIT_EXCEEDED` for its costs.
 * @example
 * ```ts
 * const hasher = createHasher({ algorithm: "argon2id", pepper: process.env.PEPPER });
 * const stored = await hasher.hash(password);
 * const ok = await hasher.verify(password, user?.hash, { save: (hash) => replaceHash(user, hash) });
 * ```
 */
export function createHasher(policy?: Policy): Hasher {
  const checked = readForLife(policy);
  return {
    hash: (password, control) =>
      withCall(control, (call) => {
        checkOptions(control, CONTROL);
        return hashUnder(call, password, checked);
      }),

    async verify(password, stored, options) {
      const { save } = checkOptions(options, [...CONTROL, "save"]);
      if (save !== undefined && typeof save !== "function")
        throw invalid("save must be a function");
      const { valid, upgraded } = await withCall(options, (call) => {
        const login = loginFor(call.secret, checkTextOrBytes(password, "password"), checked);
        return logInAndUpgrade(call, stored, login, !!save);
      });
      // The call has settled, so a slow database holds no place in the pool.
      if (upgraded) await save?.call(options, upgraded);
      return valid;
    },

    needsRehash: (stored) => !isCurrentUnder(checkString(stored, "the stored hash"), checked),

    wrap: (stored, control) =>
      withCall(control, (call) => {
        checkOptions(control, CONTROL);
        return wrapUnder(call, stored, checked);
      }),
  };
}
