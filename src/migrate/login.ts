/** Checks a password against whatever a user table holds, and says what a match has proved. */
import { equalBytes } from "../bytes.ts";
import type { Call } from "../pool/call.ts";
import { perform } from "../pool/engine.ts";
import { decoyFor, type MaybeStored } from "../stored/decoy.ts";
import { WRAPPED } from "../stored/foreign.ts";
import type { HashSettings } from "../stored/options.ts";
import { isCurrent, readFormat, storedText } from "../stored/parse.ts";
import type { Password } from "../stored/password.ts";
import { isUnreadable, meansNoPassword, orReport, readAs } from "../unreadable.ts";
import type { CheckedPrevious } from "./previous.ts";
import { blindFromOf } from "./readers/bcrypt.ts";
import { type OldHash, wouldWeaken } from "./readers/old-hash.ts";
import { type Candidates, checkRunnable, readAll } from "./readers/read.ts";
import { scryptReading } from "./readers/scrypt.ts";
import { firstMatch, isAmbiguous, peppersFor, planTries, type Try } from "./tries.ts";
import { readThrough } from "./wrapped/read.ts";

/** All that a login is given, checked. */
export type Login = {
  password: Password;
  pepper: Uint8Array;
  settings: HashSettings;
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

/** Every try of the password against all that a hash may be. */
function planFor(call: Call, { hashes }: Candidates, login: Login): Try[] {
  const { password, settings, previous } = login;
  return hashes.flatMap((hash) => {
    const peppers = peppersFor(hash, settings, login.pepper, previous.peppers);
    return planTries(call.secret, password, hash, settings, peppers);
  });
}

/** Does the work of a wrong password on a current hash, by making the same tries on a decoy. */
async function refuse(call: Call, login: Login, hasHash: boolean): Promise<undefined> {
  const { password, settings, previous } = login;
  const decoy = decoyFor(password, settings, hasHash);
  if (!decoy) return undefined;
  await firstMatch(call, planFor(call, readAll(decoy, settings, call.secret, previous), login));
  return undefined;
}

async function byReaders(
  call: Call,
  candidates: Candidates,
  login: Login,
): Promise<Match | undefined> {
  const { settings } = login;
  const hasCurrentCosts = ({ stored }: OldHash): boolean => !!stored && isCurrent(stored, settings);
  const tries = planFor(call, candidates, login);
  const match = await firstMatch(call, tries);
  if (!match) {
    if (candidates.notRun) throw candidates.notRun;
    const wasQuick =
      tries.some(({ reading }) => reading.isQuick) && !candidates.hashes.some(hasCurrentCosts);
    return wasQuick ? refuse(call, login, true) : undefined;
  }
  const { exact, pepper, reading, hash } = match;
  return {
    exact,
    pepper,
    isCurrent: hasCurrentCosts(hash) && equalBytes(pepper, login.pepper),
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
function isForHook(text: string, { format }: HashSettings): boolean {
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
  // The hooks know only the program's own hashes, and might refuse a wrapped one.
  const isWrapped = WRAPPED.test(text);
  let hash = isWrapped
    ? undefined
    : orReport(() => readOwn(stored, login), text, settings.onUnreadable);
  const { verify } = previous;
  if (hash === undefined && verify && !isWrapped && isForHook(text, settings)) {
    const verdict = await perform(call, { where: "hook", run: () => verify(stored) });
    if (verdict === false) return undefined;
    const exact = !isAmbiguous(login.password.typed, blindFromOf(text));
    if (verdict) return { exact, pepper: new Uint8Array(0), isCurrent: false };
  }
  if (hash === undefined) {
    const read = (): Candidates =>
      checkRunnable(readThrough(stored, settings, call.secret, previous));
    hash = orReport(read, text, settings.onUnreadable);
  }
  return hash ? byReaders(call, hash, login) : refuse(call, login, true);
}
