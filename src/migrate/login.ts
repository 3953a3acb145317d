/** Checks a password against whatever a user table holds, and says what a match has proved. */
import { equalBytes } from "../bytes.ts";
import { type Call, runSteps, runWhole } from "../scrypt/steps.ts";
import { decoySteps, type MaybeStored } from "../stored/decoy.ts";
import type { Settings } from "../stored/options.ts";
import { isCurrent, readFormat, storedText } from "../stored/parse.ts";
import type { Password } from "../stored/password.ts";
import { isUnreadable, meansNoPassword, orReport, readAs } from "../stored/unreadable.ts";
import type { CheckedPrevious } from "./previous.ts";
import { blindFromOf } from "./readers/bcrypt.ts";
import { wouldWeaken } from "./readers/old-hash.ts";
import { type Candidates, checkRunnable, readAll } from "./readers/read.ts";
import { scryptReading } from "./readers/scrypt.ts";
import { currentPeppers, firstMatch, isAmbiguous, peppersFor, planTries } from "./tries.ts";

/** All that a login is given, checked. */
export type Login = {
  password: Password;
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
  /** Whether the hash is stronger than the default that would replace it. */
  isStronger?: boolean;
};

/** Does the work of a wrong password on a current hash. */
async function refuse(call: Call, login: Login, hasHash: boolean): Promise<undefined> {
  const peppers = currentPeppers(login.pepper, login.previous.peppers);
  await runSteps(call, decoySteps(call.secret, login.password, login.settings, hasHash, peppers));
  return undefined;
}

async function byReaders(
  call: Call,
  { hashes, overLimit }: Candidates,
  login: Login,
): Promise<Match | undefined> {
  const { password, settings, previous } = login;
  const tries = hashes.flatMap((hash) => {
    const peppers = peppersFor(hash, settings, login.pepper, previous.peppers);
    return planTries(call.secret, password, hash, settings, peppers);
  });
  const match = await firstMatch(call, tries);
  if (!match) {
    if (overLimit) throw overLimit;
    return tries.some(({ reading }) => reading.isInstant) ? refuse(call, login, true) : undefined;
  }
  const { exact, pepper, reading, hash } = match;
  const hasCurrentCosts = !!hash.stored && isCurrent(hash.stored, settings);
  return {
    exact,
    pepper,
    isCurrent: hasCurrentCosts && equalBytes(pepper, login.pepper),
    isStronger: wouldWeaken(reading, settings),
  };
}

/** Reads a hash with `previous.read`, if that knows it. */
function readOwn(stored: string, { settings, previous }: Login): Candidates | undefined {
  const layout = "the layout of previous.read";
  return readAs(layout, () => {
    const fields = previous.read?.(stored);
    return fields && { hashes: [{ layout, readings: [scryptReading(fields, settings)] }] };
  });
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

/** Resolves to the match, or to `undefined` for a wrong password or no hash that can be read. */
export async function logIn(
  call: Call,
  stored: MaybeStored,
  login: Login,
): Promise<Match | undefined> {
  if (stored === null || stored === undefined) return refuse(call, login, false);
  const { settings, previous } = login;
  const text = storedText(stored);
  let hash = orReport(() => readOwn(stored, login), text, settings.onUnreadable);
  const { verify } = previous;
  if (hash === undefined && verify && isForHook(text, settings)) {
    const verdict = await runWhole(call, { place: "hook", run: () => verify(stored) });
    if (verdict === false) return undefined;
    const exact = !isAmbiguous(login.password.typed, blindFromOf(text));
    if (verdict) return { exact, pepper: new Uint8Array(0), isCurrent: false };
  }
  if (hash === undefined) {
    const read = (): Candidates => checkRunnable(readAll(stored, settings, call.secret, previous));
    hash = orReport(read, text, settings.onUnreadable);
  }
  return hash ? byReaders(call, hash, login) : refuse(call, login, true);
}
