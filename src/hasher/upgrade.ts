/** A login and, if it proves the password of a hash that is not current, the hash to replace that. */
import { warnOnce } from "../base/warn.ts";
import type { Call } from "../pool/call.ts";
import type { MaybeStored } from "../stored/decoy.ts";
import { type CheckedPolicy, isCurrentUnder, LIST_PLAIN_BCRYPT } from "./checked-policy.ts";
import { type Login, logIn, type Match } from "./login.ts";

/** The part of a call's progress that is set aside for making the new hash. */
const UPGRADE_SHARE = 1 / 3;

/**
 * Whether a new hash would go without a pepper by mistake. Only `pepper: ""` removes one. And one
 * made while the pepper's variable is unset would be refused as soon as that is set again.
 */
function wouldLosePepper(match: Match, { pepper, settings, previous }: CheckedPolicy): boolean {
  if (pepper) return false;
  const usesPeppers = previous.peppers.some(({ length }) => length > 0);
  return match.pepper.length > 0 || (settings.pepperIsUnset && usesPeppers);
}

/** The warning for an upgrade that must not be made, if this is one. */
function obstacleTo(match: Match, login: Login): string | undefined {
  const { algorithm, password, pepper } = login;
  const { name, blindFrom = Infinity } = algorithm;
  if (wouldLosePepper(match, login)) {
    return 'no hash is upgraded while pepper is undefined: set it, or pass "" to remove it';
  }
  const decoy = algorithm.decoy();
  if (decoy && !isCurrentUnder(decoy, login)) {
    return `no hash is upgraded to ${name} while a layout takes its place: ${LIST_PLAIN_BCRYPT}`;
  }
  if (password.typed.length + (pepper?.length ?? 0) >= blindFrom) {
    return `a password that reaches ${blindFrom} bytes with its pepper is not upgraded to ${name}, and keeps its old hash: use a shorter pepper, or Argon2id`;
  }
  return undefined;
}

async function newHash(call: Call, match: Match, login: Login): Promise<string | undefined> {
  const { algorithm, password, pepper = new Uint8Array(0) } = login;
  const obstacle = obstacleTo(match, login);
  if (obstacle) {
    warnOnce(obstacle);
    return undefined;
  }
  if (match.isStronger) {
    warnOnce(
      `upgrades replace stronger ${algorithm.name} hashes with the default costs: pass ${algorithm.costOptions} to choose`,
    );
  }
  return algorithm.hash(call, password, pepper);
}

/** Logs in. Unless it `writes`, no new hash is computed. */
export async function logInAndUpgrade(
  call: Call,
  stored: MaybeStored,
  login: Login,
  writes: boolean,
): Promise<{ valid: boolean; upgraded: string | undefined }> {
  const share = writes ? 1 - UPGRADE_SHARE : 1;
  const match = await call.inPart(0, share, () => logIn(call, stored, login));
  if (!writes || !match || match.isCurrent || !match.exact) {
    return { valid: !!match, upgraded: undefined };
  }
  const upgraded = await call.inPart(share, UPGRADE_SHARE, () => newHash(call, match, login));
  return { valid: true, upgraded };
}
