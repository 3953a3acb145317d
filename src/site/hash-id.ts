/** Hash IDs: the salt of a person's site passwords. */
import { CONTROL, type Control } from "../base/control.ts";
import type { Secret } from "../base/secrets.ts";
import { runAsync, runSync, type Steps } from "../scrypt/steps.ts";
import { digits, LETTERS, NUMBERS, SYMBOLS } from "./alphabet.ts";
import { FULL_COST, siteHash, siteText } from "./derive.ts";
import { readLegacy } from "./options.ts";
import { powerText } from "./power.ts";

function* hashIdSteps(secret: Secret, id: string, legacy: boolean): Steps<string> {
  const text = siteText(id, "id", legacy);
  const vowels = text.replace(/[^aeiouAEIOU]/g, "").length || 3;
  // biome-ignore lint/style/useExponentiationOperator: an engine's `**` may round in another way
  const power = legacy ? String(Math.pow(text.length, vowels)) : powerText(text.length, vowels);
  let value = 0;
  for (const character of power) value = value * 19 + "0123456789.e+Infity".indexOf(character);
  return yield* siteHash(
    secret,
    text,
    digits(value, NUMBERS + SYMBOLS + LETTERS),
    FULL_COST,
    legacy,
  );
}

/**
 * Turns a person's ID, such as an email address, into the hash ID that `getPassword` takes.
 *
 * @throws `INVALID_ARGUMENT` for bad input, or `LIMIT_EXCEEDED`.
 * @example
 * ```ts
 * const hashId = getHashId("user@email.com"); // "263f5a46…"
 * ```
 */
export function getHashId(id: string, options?: { legacy?: boolean }): string {
  return runSync((secret) => hashIdSteps(secret, id, readLegacy(options)));
}

/**
 * {@link getHashId} without blocking.
 *
 * @throws As {@link getHashId} does, by rejecting. It also rejects with `BUSY` or `CANCELLED`, or
 * the reason of its signal.
 * @example
 * ```ts
 * const hashId = await getHashIdAsync("user@email.com");
 * ```
 */
export function getHashIdAsync(
  id: string,
  options?: { legacy?: boolean } & Control,
): Promise<string> {
  return runAsync((secret) => hashIdSteps(secret, id, readLegacy(options, CONTROL)), options);
}
