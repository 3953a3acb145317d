/** Checks passwords against stored hashes. */
import { equalBytes, type Input } from "../base/bytes.ts";
import { CONTROL, type Control } from "../base/control.ts";
import { invalid } from "../base/errors.ts";
import type { Secret } from "../base/secrets.ts";
import { orReport } from "../base/unreadable.ts";
import { runAsync, runSync, type Steps } from "../scrypt/steps.ts";
import { firstDifference, paramsOf } from "./codec.ts";
import { decoyOf, isSpelt, type MaybeStored } from "./decoy.ts";
import { TEST_VALID } from "./foreign.ts";
import { FORMATS } from "./formats/index.ts";
import { candidates, storedKey } from "./key.ts";
import { checkAffordable } from "./limits.ts";
import { type HashOptions, type HashSettings, readSettings } from "./options.ts";
import { readStored } from "./parse.ts";
import { formFor, Password } from "./password.ts";

/** Whether a password matches a stored hash. `undefined`, at once, if that cannot be read. */
export function* verifySteps(
  secret: Secret,
  password: Password,
  text: string,
  settings: HashSettings,
): Steps<boolean | undefined> {
  const stored = orReport(() => readStored(text, settings.format), text, settings.onUnreadable);
  if (!stored) return undefined;
  const maxmem = checkAffordable(stored, settings);
  const tries = candidates(secret, password, settings, stored.format);
  if (settings.strict && firstDifference(paramsOf(stored), settings.params)) return false;
  for (const bytes of tries) {
    const key = yield* storedKey(bytes, FORMATS[stored.format], stored, maxmem, 1 / tries.length);
    if (equalBytes(secret(key), stored.key)) return true;
  }
  return false;
}

/** {@link verifySteps} as a login needs it: with no hash to check, it does the same work. */
function* loginSteps(
  secret: Secret,
  given: Input,
  text: MaybeStored,
  options: (HashOptions & { previous?: unknown }) | undefined,
  extra?: readonly string[],
): Steps<boolean> {
  const settings = readSettings(options, extra);
  if (options?.previous !== undefined) {
    throw invalid(
      `verify cannot use previous: call verifyAndUpgrade from uniscrypt/migrate. ${TEST_VALID}`,
    );
  }
  const password = new Password(secret, given);
  const hasHash = text !== null && text !== undefined;
  const valid = hasHash ? yield* verifySteps(secret, password, text, settings) : undefined;
  if (valid !== undefined) return valid;
  const form = formFor(settings, FORMATS[settings.format]);
  const decoy = isSpelt(password, form, hasHash) && decoyOf(settings);
  if (decoy) yield* verifySteps(secret, password, decoy, settings);
  return false;
}

/**
 * Checks a password against a stored hash, comparing in constant time. With no hash, or one that
 * it cannot read, it is false after as long as a wrong password takes, and for the second it tells
 * `onUnreadable` or the console why. It rejects a hash that is over a limit or of another algorithm.
 *
 * @throws As {@link verifySync} does, by rejecting. It also rejects with `BUSY` or `CANCELLED`, or
 * the reason of its signal.
 * @example
 * ```ts
 * if (await verify(password, user?.passwordHash)) logIn(user);
 * ```
 */
export function verify(
  password: Input,
  stored: MaybeStored,
  options?: HashOptions & Control,
): Promise<boolean> {
  return runAsync((secret) => loginSteps(secret, password, stored, options, CONTROL), options);
}

/**
 * {@link verify}, blocking the calling thread.
 *
 * @throws `UNSUPPORTED_HASH` for a hash of another algorithm, `LIMIT_EXCEEDED` for one over a
 * limit, or `INVALID_ARGUMENT` for bad input.
 * @example
 * ```ts
 * const valid = verifySync(password, user.passwordHash);
 * ```
 */
export function verifySync(password: Input, stored: MaybeStored, options?: HashOptions): boolean {
  return runSync((secret) => loginSteps(secret, password, stored, options));
}
