/** PBKDF2 hashes as Django, Werkzeug and passlib store them, and in PHC form. */
import { equalBytes } from "../../bytes.ts";
import { runWhole } from "../../scrypt/steps.ts";
import { fromBase64, fromHex } from "../../stored/encoding.ts";
import { checkKey } from "../../stored/parse.ts";
import { malformed, readAs } from "../../stored/unreadable.ts";
import { utf8 } from "../../text.ts";
import { DIGESTS, type Digest, onThisThread, onWebCrypto } from "../pbkdf2.ts";
import { checkOtherCost, type OldHash, type Reading } from "./old-hash.ts";

/** Each block of the key takes all of the iterations again. */
const MAX_ITERATIONS = 10_000_000;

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
  return {
    costs: `iterations=${iterations}`,
    async matches(password, call) {
      const derived =
        (await runWhole(call, { place: "host", run: () => onWebCrypto(password, stretch) })) ??
        (await runWhole(call, {
          place: "here",
          run: (pause) => onThisThread(password, stretch, pause),
        }));
      return equalBytes(derived, key);
    },
  };
}

/** passlib writes `.` for `+`. The PHC form is the same but for that, and for naming its numbers. */
const fromPasslib = (text: string): Uint8Array => fromBase64(text.replace(/\./g, "+"));

/** For each writer: how it marks the digest, and how it encodes the salt and the key. */
const WRITERS = [
  { start: /^pbkdf2_(sha1|sha256)\$/, salt: utf8, key: fromBase64 },
  { start: /^pbkdf2:(sha1|sha256|sha512):/, salt: utf8, key: fromHex },
  { start: /^\$pbkdf2(?:-(sha(?:1|224|256|384|512)))?\$/, salt: fromPasslib, key: fromPasslib },
];

const FIELDS = /^(?:l=(\d+),(?=i=))?(?:i=)?(\d+)(?:,l=(\d+))?\$([^$]*)\$([^$]*)$/;

function readFields(rest: string, digest: Digest, writer: (typeof WRITERS)[number]): Reading {
  const fields = FIELDS.exec(rest);
  if (!fields) throw malformed("it does not hold iterations, a salt and a key");
  const [, lengthBefore, iterations, lengthAfter, salt, keyText] = fields;
  const key = writer.key(keyText);
  if (Number(lengthBefore ?? lengthAfter ?? key.length) !== key.length) {
    throw malformed("its key is not as long as it says");
  }
  return pbkdf2Reading(digest, Number(iterations), writer.salt(salt), key);
}

/** Reads a PBKDF2 hash. `undefined` if it is not one; an error if it is malformed or too costly. */
export function readPbkdf2(text: string): OldHash | undefined {
  for (const writer of WRITERS) {
    const [start, digest = "sha1"] = writer.start.exec(text) ?? [];
    if (!start) continue;
    const layout = `pbkdf2-${digest}`;
    const read = (): Reading => readFields(text.slice(start.length), digest as Digest, writer);
    return { layout, readings: [readAs(layout, read)] };
  }
  return undefined;
}
