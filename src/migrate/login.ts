/** Checks a password against whatever a user table holds, and says what a match has proved. */
import { equalBytes, type Input } from "../bytes.ts";
import type { Call } from "../scrypt/steps.ts";
import { decoy, type MaybeStored, orNoTries } from "../stored/decoy.ts";
import type { Settings } from "../stored/options.ts";
import { isCurrent, readFormat, storedText } from "../stored/parse.ts";
import { isUnreadable, meansNoPassword, orReport } from "../stored/unreadable.ts";
import { blindFromOf } from "./bcrypt-hash.ts";
import type { OldHash } from "./old-hash.ts";
import type { CheckedPrevious } from "./previous.ts";
import { checkRunnable, inFormat, readAny, readOwn } from "./read.ts";
import { firstMatch, isAmbiguous, peppersFor, planTries, type Try } from "./tries.ts";

/** All that a login is given, checked. */
export type Login = {
  /** The password as it was given, a copy of its bytes, and what to try: its text, or else those. */
  given: Input;
  bytes: Uint8Array;
  password: string | Uint8Array;
  pepper: Uint8Array;
  settings: Settings;
  previous: CheckedPrevious;
};

/** A right password. */
export type Match = {
  /** Whether it is proved to be the whole password. */
  exact: boolean;
  /** The pepper that the hash has. */
  pepper: Uint8Array;
  /** Whether the hash is what `hash` would write, with that pepper too. */
  isCurrent: boolean;
};

function triesOn(call: Call, hash: OldHash, login: Login): Try[] {
  const { password, pepper, settings, previous } = login;
  const peppers = peppersFor(hash, settings, pepper, previous.peppers);
  return planTries(call.secret, password, hash, settings, peppers);
}

async function byReaders(call: Call, hash: OldHash, login: Login): Promise<Match | undefined> {
  const match = await firstMatch(call, triesOn(call, hash, login));
  if (!match) return undefined;
  const hasCurrentCosts = !!hash.stored && isCurrent(hash.stored, login.settings);
  const { exact, pepper } = match;
  return { exact, pepper, isCurrent: hasCurrentCosts && equalBytes(pepper, login.pepper) };
}

/** `previous.verify` never sees a hash that `verify` reads, so it cannot refuse an upgraded user. */
function isForHook(text: string, { format }: Settings): boolean {
  try {
    return !meansNoPassword(text) && !readFormat(text, format);
  } catch (error) {
    if (isUnreadable(error)) return true;
    throw error;
  }
}

/** Does the work of a wrong password on a current hash. */
async function refuse(call: Call, login: Login, hasHash: boolean): Promise<undefined> {
  const plan = (): Try[] => triesOn(call, inFormat(decoy(login.settings), login.settings), login);
  // With no hash, it fails as it would on a real one, or the error would tell who has an account.
  await firstMatch(call, hasHash ? orNoTries(plan) : plan());
  return undefined;
}

/** Resolves to the match, or to `undefined` for a wrong password or no hash that can be read. */
export async function logIn(
  call: Call,
  stored: MaybeStored,
  login: Login,
): Promise<Match | undefined> {
  if (stored === null || stored === undefined) return refuse(call, login, false);
  const { settings, previous } = login;
  const text = storedText(stored);
  let hash = orReport(() => readOwn(stored, settings, previous), text, settings.onUnreadable);
  const { verify } = previous;
  if (hash === undefined && verify && isForHook(text, settings)) {
    const run = (): Promise<boolean | undefined> => verify(login.given, stored);
    const verdict = await call.engine.queue.whole(call, { place: "program", run });
    if (verdict === false) return undefined;
    const exact = !isAmbiguous(login.bytes, blindFromOf(text));
    if (verdict) return { exact, pepper: new Uint8Array(0), isCurrent: false };
  }
  if (hash === undefined) {
    const read = (): OldHash => checkRunnable(readAny(stored, settings, call.secret, previous));
    hash = orReport(read, text, settings.onUnreadable);
  }
  return hash ? byReaders(call, hash, login) : refuse(call, login, true);
}
