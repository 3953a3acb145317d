/** bcrypt's text: `$2b$`, two digits of cost, `$`, 22 characters of salt and 31 of key. */
import { decode, encode } from "./base64.ts";

/** All of a hash but its key. */
export type Setting = {
  /** The letter after the 2. The first version had none. */
  minor: string;
  cost: number;
  salt: Uint8Array;
};

/** The highest cost that is run. It takes seconds, and each one more takes twice as long. */
export const MAX_COST = 16;

/** The bytes of a salt. */
export const SALT_BYTES = 16;

/** The bytes of key that a hash holds. bcrypt makes one more, and drops it. */
export const KEY_BYTES = 23;

/** A hash of today's versions, wherever it stands. The group is its cost. */
export const BCRYPT_TEXT: RegExp = /\$2[aby]\$(\d\d)\$[./A-Za-z\d]{53}/;

/** Reads the setting that a salt or a hash starts with. `undefined` if it has none. */
export function readSetting(text: string): Setting | undefined {
  const [, minor, digits, salt] = /^\$2([aby]?)\$(\d\d)\$([./A-Za-z\d]{22})/.exec(text) ?? [];
  const cost = Number(digits);
  if (!(cost >= 4 && cost <= 31)) return undefined;
  return { minor, cost, salt: Uint8Array.from(decode(salt)) };
}

/** Writes a salt as bcrypt does or, with a key, a hash. */
export function writeHash({ minor, cost, salt }: Setting, key?: Uint8Array): string {
  const fields = encode(salt.subarray(0, SALT_BYTES)) + (key ? encode(key) : "");
  return `$2${minor}$${String(cost).padStart(2, "0")}$${fields}`;
}

/** Whether a key gives this very hash, in a time that does not depend on the key. */
export function isKeyOf(hash: string, setting: Setting, key: Uint8Array): boolean {
  const made = writeHash(setting, key);
  let difference = made.length ^ hash.length;
  for (let i = 0; i < made.length; i++) difference |= made.charCodeAt(i) ^ hash.charCodeAt(i);
  return difference === 0;
}
