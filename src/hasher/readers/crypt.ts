/** The hashes of crypt(3), htpasswd and Drupal, which are read only on request. */
import { md5 } from "@noble/hashes/legacy.js";
import { sha256, sha512 } from "@noble/hashes/sha2.js";
import { secretBytes } from "../../base/secret-bytes.ts";
import { utf8 } from "../../base/text.ts";
import { malformed, readAs } from "../../base/unreadable.ts";
import { readKey } from "../../stored/formats/crypt7.ts";
import { UNIX_CRYPT } from "../../stored/marks.ts";
import { bytesHashed, md5Crypt, shaCrypt } from "./crypt-steps.ts";
import { checkOtherCost, type OldHash } from "./old-hash.ts";
import { readDrupal } from "./phpass.ts";
import { evenReadings, type HashFunction, MAX_ROUNDS, type Rounds } from "./rounds.ts";

type Scheme = {
  layout: string;
  hash: HashFunction;
  steps: typeof md5Crypt;
  /** What follows the prefix. The groups are any rounds, the salt and the key. */
  fields: RegExp;
  usualRounds: number;
  /** For each byte of the key, its place in the last digest. */
  order: number[];
};

const ON_MD5: Omit<Scheme, "layout"> = {
  hash: md5,
  steps: md5Crypt,
  fields: /^()([^$]{0,8})\$([./\dA-Za-z]{22})$/,
  usualRounds: 1000,
  order: [12, 6, 0, 13, 7, 1, 14, 8, 2, 15, 9, 3, 5, 10, 4, 11],
};

/** By their prefixes. */
const SCHEMES: Record<string, Scheme> = {
  $1$: { ...ON_MD5, layout: "md5-crypt" },
  $apr1$: { ...ON_MD5, layout: "apr1" },
  $5$: {
    layout: "sha256-crypt",
    hash: sha256,
    steps: shaCrypt,
    fields: /^(?:rounds=(\d+)\$)?([^$]{0,16})\$([./\dA-Za-z]{43})$/,
    usualRounds: 5000,
    order: [
      20, 10, 0, 11, 1, 21, 2, 22, 12, 23, 13, 3, 14, 4, 24, 5, 25, 15, 26, 16, 6, 17, 7, 27, 8, 28,
      18, 29, 19, 9, 30, 31,
    ],
  },
  $6$: {
    layout: "sha512-crypt",
    hash: sha512,
    steps: shaCrypt,
    fields: /^(?:rounds=(\d+)\$)?([^$]{0,16})\$([./\dA-Za-z]{86})$/,
    usualRounds: 5000,
    order: [
      42, 21, 0, 1, 43, 22, 23, 2, 44, 45, 24, 3, 4, 46, 25, 26, 5, 47, 48, 27, 6, 7, 49, 28, 29, 8,
      50, 51, 30, 9, 10, 52, 31, 32, 11, 53, 54, 33, 12, 13, 55, 34, 35, 14, 56, 57, 36, 15, 16, 58,
      37, 38, 17, 59, 60, 39, 18, 19, 61, 40, 41, 20, 62, 63,
    ],
  },
};

/** No program writes fewer. */
const LEAST_ROUNDS = 1000;

/** A password as a C program sees it. */
function upToNul(password: Uint8Array): Uint8Array {
  const end = password.indexOf(0);
  return end < 0 ? password : password.subarray(0, end);
}

function cryptRounds(text: string, prefix: string): Rounds {
  const { hash, steps, fields, usualRounds, order } = SCHEMES[prefix];
  const [, count, salt, keyText] = fields.exec(text.slice(prefix.length)) ?? [];
  if (!keyText) throw malformed("it does not hold a salt and a whole key");
  const rounds = count ? Number(count) : usualRounds;
  if (rounds < LEAST_ROUNDS) throw malformed(`it has under ${LEAST_ROUNDS} rounds`);
  const key = readKey(keyText);
  checkOtherCost("rounds", rounds, MAX_ROUNDS);
  const setting = { hash, prefix: utf8(prefix), salt: utf8(salt), rounds };
  return {
    rounds,
    key,
    bytesFor: (length) => bytesHashed(setting, length),
    *derive(password, secret) {
      const digest = yield* steps(setting, upToNul(password), secret);
      const derived = secret(secretBytes(order.length));
      for (const [i, place] of order.entries()) derived[i] = digest[place];
      return derived;
    },
  };
}

function readUnixCrypt(text: string): OldHash | undefined {
  const [prefix] = UNIX_CRYPT.exec(text) ?? [];
  if (!prefix) return undefined;
  const { layout } = SCHEMES[prefix];
  return { layout, ...evenReadings(readAs(layout, () => cryptRounds(text, prefix))) };
}

/** Reads such a hash. `undefined` if it is not one; an error if it is malformed or too costly. */
export function readCrypt(text: string): OldHash | undefined {
  const hash = readUnixCrypt(text) ?? readDrupal(text);
  return hash && { ...hash, needs: { setting: "previous.crypt" } };
}
