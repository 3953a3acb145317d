/** Checks a password against whatever a user table holds, and says what a match has proved. */
import { equalBytes, type Input } from "../base/bytes.ts";
import { orFault, UniscryptError } from "../base/errors.ts";
import type { Secret } from "../base/secrets.ts";
import { isUnreadable, meansNoPassword, orReport, readAs } from "../base/unreadable.ts";
import type { Call } from "../pool/call.ts";
import { perform } from "../pool/engine.ts";
import { isSpelt, type MaybeStored } from "../stored/decoy.ts";
import { WRAPPED } from "../stored/foreign.ts";
import { unpadded } from "../stored/marks.ts";
import type { HashSettings } from "../stored/options.ts";
import { readFormat, storedText } from "../stored/parse.ts";
import { formFor, Password } from "../stored/password.ts";
import { bareCandidates, builtInHash, type Candidates, checkRunnable } from "./candidates.ts";
import { anyIsCurrent, type CheckedPolicy } from "./checked-policy.ts";
import { type AskHook, hookFor } from "./previous.ts";
import { blindFromOf } from "./readers/bcrypt.ts";
import { scryptReading } from "./readers/scrypt.ts";
import { firstMatch, isAmbiguous, peppersFor, planTries, type Try } from "./tries.ts";
import { candidatesFor } from "./wrapped/unwrap.ts";

/** A policy, and one call's password. */
export type Login = CheckedPolicy & { password: Password; askHook?: AskHook };

/** Checks and copies a password, for a login under a policy. */
export const loginFor = (secret: Secret, password: Input, policy: CheckedPolicy): Login => ({
  ...policy,
  password: new Password(secret, password),
  askHook: hookFor(policy.previous, password, secret),
});

const NO_PEPPER: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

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

/** Every try of the password against all that a stored text may be. */
function planFor(call: Call, text: string, { hashes }: Candidates, login: Login): Try[] {
  const { password, settings, previous, algorithm, pepper = NO_PEPPER } = login;
  const forms = { old: formFor(settings), new: algorithm.form };
  return hashes.flatMap((hash) => {
    const peppers = peppersFor(hash, algorithm.isCurrent(hash, text), pepper, previous.peppers);
    return planTries(call.secret, password, hash, forms, peppers);
  });
}

/** Does the work of a wrong password on a current hash, by making the same tries on a decoy. */
async function refuse(call: Call, login: Login, hasHash: boolean): Promise<undefined> {
  const { password, settings, previous, algorithm } = login;
  const decoy =
    isSpelt(password, algorithm.form || formFor(settings), hasHash) && algorithm.decoy();
  if (!decoy) return undefined;
  const candidates = bareCandidates(decoy, settings, call.secret, previous);
  await firstMatch(call, planFor(call, decoy, candidates, login));
  return undefined;
}

async function byReaders(
  call: Call,
  text: string,
  candidates: Candidates,
  login: Login,
): Promise<Match | undefined> {
  const { algorithm } = login;
  const tries = planFor(call, text, candidates, login);
  const match = await firstMatch(call, tries);
  if (!match) {
    if (candidates.notRun) throw candidates.notRun;
    const wasQuick =
      tries.some(({ reading }) => reading.isQuick) && !anyIsCurrent(candidates, text, algorithm);
    return wasQuick ? refuse(call, login, true) : undefined;
  }
  const { exact, pepper, reading, hash } = match;
  return {
    exact,
    pepper,
    isCurrent: algorithm.isCurrent(hash, text) && equalBytes(pepper, login.pepper ?? NO_PEPPER),
    isStronger: algorithm.wouldWeaken(hash, reading),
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
  return !(hash instanceof UniscryptError) && login.algorithm.mayHaveWritten(hash);
}

/** Resolves to the match, or to `undefined` for a wrong password or no hash that can be read. */
export async function logIn(
  call: Call,
  stored: MaybeStored,
  login: Login,
): Promise<Match | undefined> {
  if (stored === null || stored === undefined) return refuse(call, login, false);
  const { settings, previous, askHook } = login;
  const text = storedText(stored);
  const byAllReaders = (): Promise<Match | undefined> => {
    const read = (): Candidates =>
      checkRunnable(candidatesFor(stored, settings, call.secret, previous));
    const candidates = orReport(read, text, settings.onUnreadable);
    return candidates ? byReaders(call, text, candidates, login) : refuse(call, login, true);
  };
  // The hooks know only the program's own hashes, and might refuse a wrapped one.
  if (WRAPPED.test(unpadded(text))) return byAllReaders();
  const own = orReport(() => readOwn(stored, login), text, settings.onUnreadable);
  if (own !== undefined) return own ? byReaders(call, text, own, login) : refuse(call, login, true);
  if (!askHook || !isForHook(text, settings)) return byAllReaders();

  const readersGoFirst = looksUpgraded(call, text, login);
  const match = readersGoFirst && (await byAllReaders());
  if (match) return match;
  const verdict = await perform(call, { where: "hook", run: () => askHook(stored) });
  if (!verdict) return verdict === undefined && !readersGoFirst ? byAllReaders() : undefined;
  const exact = !isAmbiguous(login.password.typed, blindFromOf(text));
  return { exact, pepper: NO_PEPPER, isCurrent: false };
}
