/** The algorithms of crypt(3): Poul-Henning Kamp's on MD5, and Ulrich Drepper's on SHA-2. */
import { md5 } from "@noble/hashes/legacy.js";
import { secretBytes } from "../../base/secret-bytes.ts";
import type { Secret } from "../../base/secrets.ts";
import { digestInto, type HashFunction, type Hashing, paddedLength } from "./rounds.ts";

/** All that goes into a hash but the password. Only MD5's algorithm hashes the prefix. */
export type Setting = { hash: HashFunction; prefix: Uint8Array; salt: Uint8Array; rounds: number };

function digestOf(hash: HashFunction, parts: Uint8Array[], secret: Secret): Uint8Array {
  const digest = secret(secretBytes(hash.outputLen));
  digestInto(digest, hash, parts);
  return digest;
}

/** Some bytes over and over, to a length. */
function cycled(bytes: Uint8Array, length: number, secret: Secret): Uint8Array {
  const result = secret(secretBytes(length));
  for (let i = 0; i < length; i++) result[i] = bytes[i % bytes.length];
  return result;
}

/** One of two parts for each bit of a number, from the lowest. */
function byBits(number: number, forOne: Uint8Array, forZero: Uint8Array): Uint8Array[] {
  const parts: Uint8Array[] = [];
  for (let bits = number; bits; bits >>= 1) parts.push(bits & 1 ? forOne : forZero);
  return parts;
}

/** The digest of so many copies of some bytes. */
function* digestOfCopies(
  hash: HashFunction,
  bytes: Uint8Array,
  copies: number,
  secret: Secret,
): Hashing<Uint8Array> {
  const digest = secret(secretBytes(hash.outputLen));
  const hasher = hash.create();
  try {
    for (let i = 0; i < copies; i++) {
      hasher.update(bytes);
      yield bytes.length;
    }
    hasher.digestInto(digest);
    return digest;
  } finally {
    hasher.destroy();
  }
}

/** The most that a round hashes: the last digest, the salt, and the password twice. */
const inRound = ({ hash, salt }: Setting, length: number): number =>
  paddedLength(hash, hash.outputLen + salt.length + 2 * length);

/** The rounds, which both algorithms share. They change `digest` in place. */
function* stretch(setting: Setting, digest: Uint8Array, password: Uint8Array): Hashing {
  const { hash, salt, rounds } = setting;
  const bytes = inRound(setting, password.length);
  for (let round = 0; round < rounds; round++) {
    const isOdd = round % 2 === 1;
    const parts = [isOdd ? password : digest];
    if (round % 3) parts.push(salt);
    if (round % 7) parts.push(password);
    parts.push(isOdd ? digest : password);
    digestInto(digest, hash, parts);
    yield bytes;
  }
}

/** The last digest of `$1$` and `$apr1$`. */
export function* md5Crypt(
  setting: Setting,
  password: Uint8Array,
  secret: Secret,
): Hashing<Uint8Array> {
  const { prefix, salt } = setting;
  const { length } = password;
  const alternate = digestOf(md5, [password, salt, password], secret);
  const bits = byBits(length, new Uint8Array(1), password.subarray(0, 1));
  const start = [password, prefix, salt, cycled(alternate, length, secret), ...bits];
  const digest = digestOf(md5, start, secret);
  yield* stretch(setting, digest, password);
  return digest;
}

/** The last digest of `$5$` and `$6$`. The steps are those of "Unix crypt using SHA-256 and SHA-512". */
export function* shaCrypt(
  setting: Setting,
  password: Uint8Array,
  secret: Secret,
): Hashing<Uint8Array> {
  const { hash, salt } = setting;
  const { length } = password;
  // Steps 1 to 12.
  const alternate = digestOf(hash, [password, salt, password], secret);
  const bits = byBits(length, alternate, password);
  const start = [password, salt, cycled(alternate, length, secret), ...bits];
  const digest = digestOf(hash, start, secret);
  // Steps 13 to 20 make what stands for the password and the salt in the rounds.
  const ofPassword = yield* digestOfCopies(hash, password, length, secret);
  const ofSalt = yield* digestOfCopies(hash, salt, 16 + digest[0], secret);
  // Step 21.
  const later = { ...setting, salt: cycled(ofSalt, salt.length, secret) };
  yield* stretch(later, digest, cycled(ofPassword, length, secret));
  return digest;
}

/** The bytes that grow with the rounds or the password. SHA-2's start hashes it once for each byte. */
export const bytesHashed = (setting: Setting, length: number): number =>
  setting.rounds * inRound(setting, length) + (setting.hash === md5 ? 0 : length * length);
