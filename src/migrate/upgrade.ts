import { equalBytes, type Input, toBytes } from "../bytes.ts";
import { asControl, CONTROL, type Control, part, watch } from "../scrypt/control.ts";
import { runAsync, secrets } from "../scrypt/steps.ts";
import { checkWritable, hashSteps } from "../stored/hash.ts";
import { type HashOptions, readSettings } from "../stored/options.ts";
import { isCurrent } from "../stored/parse.ts";
import { isUnreadable, reportUnreadable } from "../stored/unreadable.ts";
import type { OldHash } from "./old-hash.ts";
import { type Previous, readPrevious } from "./previous.ts";
import { checkRunnable, matchesAny, readAny } from "./read.ts";

/** The options of `hash`, for the new hash, and what old hashes need in order to be read. */
type UpgradeOptions = HashOptions & Control & { previous?: Previous };

/**
 * The peppers to try, since a hash does not show its own. One with current settings is taken to
 * have the current pepper, unless an earlier one is named.
 */
function peppersFor(current: boolean, pepper: Uint8Array, named?: Uint8Array): Uint8Array[] {
  const earlier = named ?? new Uint8Array(0);
  if (equalBytes(pepper, earlier) || (current && !named)) return [pepper];
  return current ? [pepper, earlier] : [earlier, pepper];
}

/**
 * Checks a password against a hash from scrypt in any known layout, Firebase, bcrypt or PBKDF2. If
 * it is right and the hash is not what `hash` would write with these options, `upgraded` is a new
 * hash to store in its place.
 *
 * @example
 * ```ts
 * const { valid, upgraded } = await verifyAndUpgrade(password, user.passwordHash);
 * if (upgraded) await users.update(user.id, { passwordHash: upgraded });
 * ```
 */
export async function verifyAndUpgrade(
  password: Input,
  stored: string,
  options?: UpgradeOptions,
): Promise<{ valid: boolean; upgraded: string | undefined }> {
  const [secret, wipe] = secrets();
  try {
    const settings = readSettings(options, [...CONTROL, "previous"]);
    checkWritable(settings);
    const previous = readPrevious(options?.previous, secret);
    const bytes = secret(toBytes(password, "password"));
    const copy = typeof password === "string" ? password : bytes;
    const pepper = secret(toBytes(settings.pepper, "pepper"));
    const whole = watch(options);

    let hash: OldHash = { layout: "none", readings: [] };
    try {
      hash = checkRunnable(readAny(stored, settings, secret, previous));
    } catch (error) {
      if (!isUnreadable(error)) throw error;
      reportUnreadable(error, stored, settings.onUnreadable);
    }

    const current = !!hash.stored && isCurrent(hash.stored, settings);
    const peppers = peppersFor(current, pepper, previous.pepper);
    const share = 1 / (peppers.length + 1);
    whole.report(0);
    let right: Uint8Array | undefined;
    for (let i = 0; i < peppers.length && !right; i++) {
      const peppered = { ...settings, pepper: peppers[i] };
      const progress = part(whole, i * share, share);
      if (await matchesAny(secret, copy, hash, peppered, progress)) right = peppers[i];
    }
    const upgraded =
      right && !(current && right === pepper)
        ? await runAsync(
            (mark) => hashSteps(mark, copy, { ...settings, pepper }),
            asControl(part(whole, 1 - share, share)),
          )
        : undefined;
    whole.report(1);
    return { valid: right !== undefined, upgraded };
  } finally {
    wipe();
  }
}
