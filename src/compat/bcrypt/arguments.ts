/** The arguments of the bcrypt and bcryptjs packages. Where they differ, bcrypt's way is taken. */

import { checkTextOrBytes, equalBytes, toBytes } from "../../base/bytes.ts";
import { checkString } from "../../base/checks.ts";
import { invalid, overLimit } from "../../base/errors.ts";
import { randomSalt } from "../../base/salt.ts";
import type { Secret } from "../../base/secrets.ts";
import { withSurrogates } from "../../base/text.ts";
import { warnOnce } from "../../base/warn.ts";
import { BCRYPT_BYTES, LENGTH_IN_A_BYTE, RARE_WAYS, USUAL } from "../../bcrypt/input.ts";
import { isKeyOf, MAX_COST, readSetting, SALT_BYTES, type Setting } from "../../bcrypt/text.ts";
import { tryHost } from "../../host/globals.ts";

/** A source of random bytes, as bcryptjs types it. */
export type RandomFallback = (length: number) => number[];

type Random = (length: number) => ArrayLike<number>;

let randomFallback: Random | undefined;

/** Sets the source of salts for a runtime that has no `crypto.getRandomValues`. It must be secure. */
export function setRandomFallback(random: Random): void {
  randomFallback = random;
}

function newSalt(): Uint8Array {
  if (!randomFallback) return randomSalt(SALT_BYTES);
  const salt = tryHost(() => randomSalt(SALT_BYTES)) ?? Uint8Array.from(randomFallback(SALT_BYTES));
  if (salt.length < SALT_BYTES)
    throw invalid("the random fallback must give as many bytes as it is asked for");
  return salt;
}

/** The setting that `genSalt` makes. In `minor`'s place, bcryptjs ignores a number. */
export function newSetting(rounds: unknown, minor?: unknown): Setting {
  const given = rounds || 10;
  if (typeof given !== "number") throw invalid("rounds must be a number");
  const letter = typeof minor === "string" && minor ? minor : "b";
  if (!["a", "b", "y"].includes(letter)) throw invalid('minor must be "a", "b" or "y"');
  // Both packages bring the number into range. bcrypt takes a negative one for a high one.
  const cost = given < 0 ? 31 : Math.min(Math.max(Math.floor(given), 4), 31);
  return { minor: letter, cost, salt: newSalt() };
}

function checkCost(setting: Setting): Setting {
  if (setting.cost > MAX_COST) {
    throw overLimit(`bcrypt's cost must be from 4 to ${MAX_COST}: each one more doubles the time`);
  }
  return setting;
}

const bytesOf = (password: unknown): Uint8Array =>
  toBytes(checkTextOrBytes(password, "the password"), "the password");

function settingFor(salt: unknown): Setting {
  if (typeof salt === "number") return newSetting(salt);
  const setting = typeof salt === "string" && readSetting(salt);
  if (setting) return setting;
  throw invalid("the salt must be a cost as a number, such as 12, or a string from genSalt");
}

/** What `hash` derives a key from. */
export function toHash(
  password: unknown,
  salt: unknown,
  secret: Secret,
): { setting: Setting; input: Uint8Array } {
  const bytes = secret(bytesOf(password));
  const setting = checkCost(settingFor(salt));
  const way = LENGTH_IN_A_BYTE.isFor(bytes.length, setting) ? LENGTH_IN_A_BYTE : USUAL;
  if (way === LENGTH_IN_A_BYTE) {
    warnOnce(
      "under a $2a$ salt, a password of 255 bytes or more was cut to its length modulo 256, as the bcrypt package does. That can leave few bytes or none, and other software refuses the hash: use $2b$",
    );
  } else if (bytes.length > BCRYPT_BYTES) {
    warnOnce(`bcrypt reads only the first ${BCRYPT_BYTES} bytes of a password, and one had more`);
  }
  return { setting, input: secret(way.input(bytes, setting)) };
}

/** A whole hash, and the NULs that a buffer or a binary column may leave after it. */
const WHOLE = /^(\$2.?\$..\$[./A-Za-z\d]{53})\0*$/;

/**
 * The setting of a hash that a program has made up, so that an unknown user takes as long as a known
 * one. Like bcrypt, it takes any 22 characters for a salt.
 */
function madeUpSetting(text: string): Setting | undefined {
  const start = /^\$2.?\$..\$(?=.{22})/s.exec(text);
  const setting = start ? readSetting(start[0] + ".".repeat(22)) : undefined;
  return setting && setting.cost <= MAX_COST ? setting : undefined;
}

/** One derivation of `compare`, and the test of its key. */
type Try = { setting: Setting; input: Uint8Array; matches(key: Uint8Array): boolean };

/** What `compare` tries: each maker's reading of the password, or none if `hash` has no setting. */
export function toCompare(password: unknown, hash: unknown, secret: Secret): Try[] {
  const bytes = secret(bytesOf(password));
  const text = checkString(hash, "the hash");
  const whole = WHOLE.exec(text)?.[1];
  const setting = whole ? readSetting(whole) : madeUpSetting(text);
  if (!setting) return [];
  checkCost(setting);
  const matches = (key: Uint8Array): boolean => isKeyOf(whole ?? "", setting, key);
  const ways = [USUAL, ...RARE_WAYS].filter((way) => way.isFor(bytes.length, setting));
  const inputs = ways.map((way) => secret(way.input(bytes, setting)));
  const kept = typeof password === "string" && withSurrogates(password);
  if (kept) inputs.push(secret(USUAL.input(secret(kept), setting)));
  const isNew = (input: Uint8Array, i: number): boolean =>
    !inputs.slice(0, i).some((other) => equalBytes(other, input));
  return inputs.filter(isNew).map((input) => ({ setting, input, matches }));
}
