/** Checks a password against whatever a user table holds, and says what a match has proved. */
import { equalBytes } from "../base/bytes.ts";
import { orFault, UniscryptError } from "../base/errors.ts";
import { isUnreadable, meansNoPassword, orReport, readAs } from "../base/unreadable.ts";
import type { Call } from "../pool/call.ts";
import { perform } from "../pool/engine.ts";
import { decoyFor, type MaybeStored } from "../stored/decoy.ts";
import { WRAPPED } from "../stored/foreign.ts";
import { FORMATS } from "../stored/formats/index.ts";
import { unpadded } from "../stored/marks.ts";
import type { HashSettings } from "../stored/options.ts";
import { isCurrent, readFormat, storedText } from "../stored/parse.ts";
import { formFor, type Password } from "../stored/password.ts";
import { bareCandidates, builtInHash, type Candidates, checkRunnable } from "./candidates.ts";
import type { CheckedPrevious } from "./previous.ts";
import { blindFromOf } from "./readers/bcrypt.ts";
import { type OldHash, wouldWeaken } from "./readers/old-hash.ts";
import { scryptReading } from "./readers/scrypt.ts";
import { isOnTarget, type Target } from "../migrate/targets.ts";
import { firstMatch, isAmbiguous, peppersFor, planTries, type Try } from "./tries.ts";
import { candidatesFor } from "./wrapped/unwrap.ts";

/** All that a login is given, checked. */
export type Login = {
  password: Password;
  pepper: Uint8Array;
  settings: HashSettings;
  previous: CheckedPrevious;
  /** What a current hash is, if it is not scrypt under the settings. */
  target?: Target;
};

/** A right password. */
export type Match = {
  /** Whether it is proved to be the whole password. */
  exact: boolean;
  /** The pepper that the hash has. */
  pepper: Uint8Array;
  /** Whether the hash is what an upgrade would write, with that pepper too. */
  isCurrent: boolean;
  /** Whether the hash is stronger than the default that would replace it. */
  isStronger?: boolean;
};

const hasCurrentCosts = (hash: OldHash, { settings, target }: Login): boolean =>
  target ? isOnTarget(hash, target) : !!hash.stored && isCurrent(hash.stored, settings);

/** Every try of the password against all that a hash may be. */
function planFor(call: Call, { hashes }: Candidates, login: Login): Try[] {
  const { password, settings, previous, target } = login;
  // Other software must be able to check a target's hash, so that is of the password as typed.
  const forms = {
    old: formFor(settings),
    new: !target && formFor(settings, FORMATS[settings.format]),
  };
  return hashes.flatMap((hash) => {
    const peppers = peppersFor(hash, hasCurrentCosts(hash, login), login.pepper, previous.peppers);
    return planTries(call.secret, password, hash, forms, peppers);
  });
}

/** Does the work of a wrong password on a current hash, by making the same tries on a decoy. */
async function refuse(call: Call, login: Login, hasHash: boolean): Promise<undefined> {
  const { password, settings, previous, target } = login;
  const decoy = decoyFor(password, settings, hasHash, target?.decoy);
  if (!decoy) return undefined;
  const candidates = bareCandidates(decoy, settings, call.secret, previous);
  await firstMatch(call, planFor(call, candidates, login));
  return undefined;
}

async function byReaders(
  call: Call,
  candidates: Candidates,
  login: Login,
): Promise<Match | undefined> {
  const tries = planFor(call, candidates, login);
  const match = await firstMatch(call, tries);
  if (!match) {
    if (candidates.notRun) throw candidates.notRun;
    const wasQuick =
      tries.some(({ reading }) => reading.isQuick) &&
      !candidates.hashes.some((hash) => hasCurrentCosts(hash, login));
    return wasQuick ? refuse(call, login, true) : undefined;
  }
  const { exact, pepper, reading, hash } = match;
  return {
    exact,
    pepper,
    isCurrent: hasCurrentCosts(hash, login) && equalBytes(pepper, login.pepper),
    isStronger: !login.target && wouldWeaken(reading, login.settings),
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

/** Whether an upgrade may have written a hash. The hook's own may look the same. */
function looksUpgraded(call: Call, text: string, login: Login): boolean {
  const hash = orFault(() => builtInHash(text, login.settings, call.secret, login.previous));
  return !(hash instanceof UniscryptError) && hasCurrentCosts(hash, login);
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
  const byAllReaders = (): Promise<Match | undefined> => {
    const read = (): Candidates =>
      checkRunnable(candidatesFor(stored, settings, call.secret, previous));
    const candidates = orReport(read, text, settings.onUnreadable);
    return candidates ? byReaders(call, candidates, login) : refuse(call, login, true);
  };
  // The hooks know only the program's own hashes, and might refuse a wrapped one.
  if (WRAPPED.test(unpadded(text))) return byAllReaders();
  const own = orReport(() => readOwn(stored, login), text, settings.onUnreadable);
  if (own !== undefined) return own ? byReaders(call, own, login) : refuse(call, login, true);
  const { verify } = previous;
  if (!verify || !isForHook(text, settings)) return byAllReaders();

  const readersGoFirst = looksUpgraded(call, text, login);
  const match = readersGoFirst && (await byAllReaders());
  if (match) return match;
  const verdict = await perform(call, { where: "hook", run: () => verify(stored) });
  if (!verdict) return verdict === undefined && !readersGoFirst ? byAllReaders() : undefined;
  const exact = !isAmbiguous(login.password.typed, blindFromOf(text));
  return { exact, pepper: new Uint8Array(0), isCurrent: false };
}
