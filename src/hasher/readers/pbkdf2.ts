/** PBKDF2 hashes as Django, Werkzeug and passlib store them, and in PHC form. */

import { fromBase64, fromEitherBase64, fromHex } from "../../base/encoding.ts";
import { utf8 } from "../../base/text.ts";
import { checkKey, malformed, readAs } from "../../base/unreadable.ts";
import { perform } from "../../pool/engine.ts";
import { PBKDF2 } from "../../stored/marks.ts";
import { DIGESTS, type Digest, onThisThread, onWebCrypto } from "../pbkdf2.ts";
import { isHex, saltsOf } from "./encodings.ts";
import { checkOtherCost, comparing, type Keyed, type OldHash, type Reading } from "./old-hash.ts";

/** Each block of the key takes all of the iterations again. */
const MAX_ITERATIONS = 10_000_000;

/** Fewer iterations than this take only milliseconds. */
const QUICK_UNDER = 20_000;

/** Checks a PBKDF2 hash's fields, in whatever layout they came. */
export function pbkdf2Reading(
  digest: Digest,
  iterations: number,
  salt: Uint8Array,
  key: Uint8Array,
): Reading {
  checkKey(key);
  if (!iterations) throw malformed("it has no iterations");
  const blocks = Math.ceil(key.length / DIGESTS[digest].outputLen);
  checkOtherCost("iterations times blocks of key", iterations * blocks, MAX_ITERATIONS);
  const stretch = { salt, iterations, keylen: key.length, digest };
  const derive: Keyed["derive"] = async (password, call) =>
    (await perform(call, { where: "host", run: () => onWebCrypto(password, stretch) })) ??
    perform(call, { where: "here", run: (pause) => onThisThread(password, stretch, pause) });
  const isQuick = iterations < QUICK_UNDER;
  return { costs: `iterations=${iterations}`, isQuick, ...comparing({ key, salt, derive }) };
}

/** passlib writes `.` for `+`. The PHC form is the same but for that, and for naming its numbers. */
const fromPasslib = (text: string): Uint8Array => fromBase64(text.replace(/\./g, "+"));

/** A hash's fields, as text. `length` is that of the key in bytes, if the hash states it. */
type Parts = { digest: Digest; iterations: number; length?: string; salt: string; key: string };

type Decoder = (text: string) => Uint8Array;

function decoded(parts: Parts, decodeSalt: Decoder, decodeKey: Decoder): Reading {
  const key = decodeKey(parts.key);
  if (Number(parts.length ?? key.length) !== key.length) {
    throw malformed("its key is not as long as it says");
  }
  return pbkdf2Reading(parts.digest, parts.iterations, decodeSalt(parts.salt), key);
}

/** Most programs that borrow Django's mark encode their fields in some other way. */
function django(parts: Parts): Reading[] {
  const { digest, salt, key } = parts;
  const keyLength = 4 * Math.ceil(DIGESTS[digest].outputLen / 3);
  const isDjangos =
    /^([a-z\d]{12}|[a-z\d]{22})$/i.test(salt) &&
    key.length === keyLength &&
    /^[a-z\d+/]+=$/i.test(key);
  // No base64 of this length is all hex digits by chance, but for the blank key of a wrapped hash.
  const isKeyHex = key.length >= 32 && isHex(key) && !/^A+$/.test(key);
  const decodeKey = isKeyHex ? fromHex : fromEitherBase64;
  try {
    const salts = isDjangos ? [utf8(salt)] : saltsOf(salt, isKeyHex);
    return salts.map((bytes) => decoded(parts, () => bytes, decodeKey));
  } catch {
    // What is wrong with it is said in Django's terms.
    return [decoded(parts, utf8, fromBase64)];
  }
}

/** Ory, which always states the length, means SHA-3 by these two names. */
const IN_ORY: Partial<Record<Digest, Digest>> = { sha224: "sha3-224", sha384: "sha3-384" };

function passlibOrPhc(parts: Parts): Reading[] {
  const digests = [parts.digest, parts.length === undefined ? undefined : IN_ORY[parts.digest]];
  return digests.flatMap((digest) =>
    digest ? decoded({ ...parts, digest }, fromPasslib, fromPasslib) : [],
  );
}

/** For each writer: how it marks the digest, and the readings of its fields. */
const WRITERS: { start: RegExp; read(parts: Parts): Reading[] }[] = [
  { start: PBKDF2.django, read: django },
  { start: PBKDF2.werkzeug, read: (parts) => [decoded(parts, utf8, fromHex)] },
  { start: PBKDF2.passlib, read: passlibOrPhc },
];

const FIELDS = /^(?:l=(\d+),(?=i=))?(?:i=)?(\d+)(?:,l=(\d+))?\$([^$]*)\$([^$]*)$/;

function partsOf(rest: string, digest: Digest): Parts {
  const fields = FIELDS.exec(rest);
  if (!fields) throw malformed("it does not hold iterations, a salt and a key");
  const [, lengthBefore, iterations, lengthAfter, salt, key] = fields;
  return { digest, iterations: Number(iterations), length: lengthBefore ?? lengthAfter, salt, key };
}

/** Reads a PBKDF2 hash. `undefined` if it is not one; an error if it is malformed or too costly. */
export function readPbkdf2(text: string): OldHash | undefined {
  for (const writer of WRITERS) {
    const [start, digest = "sha1"] = writer.start.exec(text) ?? [];
    if (!start) continue;
    const layout = `pbkdf2-${digest}`;
    const read = (): Reading[] => writer.read(partsOf(text.slice(start.length), digest as Digest));
    const readings = readAs(layout, read);
    const field = { start: text.lastIndexOf("$") + 1, end: text.length };
    const to = readings[0].keyed?.key.length ?? 0;
    const keyPlace = { ...field, isHex: field.end - field.start === 2 * to, from: 0, to };
    return { layout, readings, keyPlace };
  }
  return undefined;
}
