/** Checks passwords against stored hashes. */
import { equalBytes, type Input, toBytes } from "../bytes.ts";
import { MIB } from "../checks.ts";
import { CONTROL, type Control } from "../scrypt/control.ts";
import { type Cost, checkLimits, defaultMaxmem, tableBytes, work } from "../scrypt/job.ts";
import { runAsync, runSync, type Secret, type Steps } from "../scrypt/steps.ts";
import { firstDifference, paramsOf } from "./codec.ts";
import { FORMATS } from "./formats/index.ts";
import { spellings, storedKey } from "./key.ts";
import { type HashOptions, readSettings, type Settings } from "./options.ts";
import { readStored, type Stored } from "./parse.ts";
import { isUnreadable, reportUnreadable } from "./unreadable.ts";

/**
 * Refuses a stored hash that asks for too much, and returns the `maxmem` in force. The defaults
 * stretch to the settings' own costs, so that what `hash` wrote with them can be verified.
 */
export function checkAffordable(stored: Cost, { limits, params }: Settings): number {
  const {
    maxmem = Math.min(Math.max(256 * MIB, tableBytes(params)), defaultMaxmem()),
    maxwork = Math.max(2 ** 24, work(params)),
  } = limits;
  return checkLimits(stored, { maxmem, maxwork });
}

/** Whether a password matches a stored hash. */
export function* verifySteps(
  secret: Secret,
  password: Input,
  text: string,
  settings: Settings,
): Steps<boolean> {
  let stored: Stored;
  try {
    stored = readStored(text, settings.format);
  } catch (error) {
    if (!isUnreadable(error)) throw error;
    // A password of the wrong type is an error whatever the hash.
    secret(toBytes(password, "password"));
    reportUnreadable(error, text, settings.onUnreadable);
    return false;
  }
  const codec = FORMATS[stored.format];
  const maxmem = checkAffordable(stored, settings);
  const tries = spellings(secret, password, settings, codec);
  if (settings.strict && firstDifference(paramsOf(stored), settings.params)) return false;
  for (const bytes of tries) {
    const key = secret(yield* storedKey(bytes, codec, stored, maxmem, 1 / tries.length));
    if (equalBytes(key, stored.key)) return true;
  }
  return false;
}

/**
 * Checks a password against a stored hash, comparing in constant time. It is false for a hash
 * that it cannot read, and tells `onUnreadable` or the console why. It rejects one that is over a
 * limit or of another algorithm.
 *
 * @example
 * ```ts
 * if (await verify(password, user.passwordHash)) logIn(user);
 * ```
 */
export function verify(
  password: Input,
  stored: string,
  options?: HashOptions & Control,
): Promise<boolean> {
  return runAsync(
    (secret) => verifySteps(secret, password, stored, readSettings(options, CONTROL)),
    options,
  );
}

/**
 * {@link verify}, blocking the calling thread.
 *
 * @example
 * ```ts
 * const valid = verifySync(password, user.passwordHash);
 * ```
 */
export function verifySync(password: Input, stored: string, options?: HashOptions): boolean {
  return runSync((secret) => verifySteps(secret, password, stored, readSettings(options)));
}
