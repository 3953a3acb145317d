/** Checks passwords against stored hashes. */
import { equalBytes, type Input, toBytes } from "../bytes.ts";
import { MIB } from "../checks.ts";
import { invalid } from "../errors.ts";
import { CONTROL, type Control } from "../scrypt/control.ts";
import { type Cost, checkLimits, defaultMaxmem, tableBytes, work } from "../scrypt/job.ts";
import { runAsync, runSync, type Secret, type Steps } from "../scrypt/steps.ts";
import { firstDifference, paramsOf } from "./codec.ts";
import { decoy, type MaybeStored, orNoTries } from "./decoy.ts";
import { FORMATS } from "./formats/index.ts";
import { spellings, storedKey } from "./key.ts";
import { type HashOptions, readSettings, type Settings } from "./options.ts";
import { readStored, type Stored } from "./parse.ts";
import { orReport } from "./unreadable.ts";

/**
 * The limits on what a stored hash may ask. The defaults stretch to the settings' own costs, so
 * that what `hash` wrote with them can be verified.
 */
export function storedLimits({ limits, params }: Settings): { maxmem: number; maxwork: number } {
  const {
    maxmem = Math.min(Math.max(256 * MIB, tableBytes(params)), defaultMaxmem()),
    maxwork = Math.max(2 ** 24, work(params)),
  } = limits;
  return { maxmem, maxwork };
}

/** Refuses a stored hash that asks for too much, and returns the `maxmem` in force. */
export const checkAffordable = (stored: Cost, settings: Settings): number =>
  checkLimits(stored, storedLimits(settings));

function* anyMatches(
  secret: Secret,
  tries: Uint8Array[],
  stored: Stored,
  settings: Settings,
): Steps<boolean> {
  const { maxmem } = storedLimits(settings);
  for (const bytes of tries) {
    const key = yield* storedKey(bytes, FORMATS[stored.format], stored, maxmem, 1 / tries.length);
    if (equalBytes(secret(key), stored.key)) return true;
  }
  return false;
}

/** Whether a password matches a stored hash. `undefined`, at once, if that cannot be read. */
export function* verifySteps(
  secret: Secret,
  password: Input,
  text: string,
  settings: Settings,
): Steps<boolean | undefined> {
  // A password of the wrong type is an error whatever the hash.
  secret(toBytes(password, "password"));
  const stored = orReport(() => readStored(text, settings.format), text, settings.onUnreadable);
  if (!stored) return undefined;
  checkAffordable(stored, settings);
  const tries = spellings(secret, password, settings, FORMATS[stored.format]);
  if (settings.strict && firstDifference(paramsOf(stored), settings.params)) return false;
  return yield* anyMatches(secret, tries, stored, settings);
}

/** {@link verifySteps} as a login needs it: with no hash to check, it does the same work. */
function* loginSteps(
  secret: Secret,
  password: Input,
  text: MaybeStored,
  options: (HashOptions & { previous?: unknown }) | undefined,
  extra?: readonly string[],
): Steps<boolean> {
  const settings = readSettings(options, extra);
  if (options?.previous !== undefined) {
    throw invalid("verify cannot use previous: call verifyAndUpgrade from uniscrypt/migrate");
  }
  const spell = (): Uint8Array[] => spellings(secret, password, settings, FORMATS[settings.format]);
  let tries: Uint8Array[];
  if (text === null || text === undefined) {
    // It fails as it would on a real hash, or the error would tell who has an account.
    tries = spell();
  } else {
    const valid = yield* verifySteps(secret, password, text, settings);
    if (valid !== undefined) return valid;
    tries = orNoTries(spell);
  }
  const affordable = orNoTries(() => {
    checkAffordable(settings.params, settings);
    return tries;
  });
  yield* anyMatches(secret, affordable, decoy(settings), settings);
  return false;
}

/**
 * Checks a password against a stored hash, comparing in constant time. With no hash, or one that
 * it cannot read, it is false after as long as a wrong password takes, and for the second it tells
 * `onUnreadable` or the console why. It rejects a hash that is over a limit or of another algorithm.
 *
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
 * @example
 * ```ts
 * const valid = verifySync(password, user.passwordHash);
 * ```
 */
export function verifySync(password: Input, stored: MaybeStored, options?: HashOptions): boolean {
  return runSync((secret) => loginSteps(secret, password, stored, options));
}
