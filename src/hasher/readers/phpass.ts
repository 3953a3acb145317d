/** The portable hashes of phpass: `$P$` from WordPress, `$H$` from phpBB, and Drupal's forms of them. */
import { md5 } from "@noble/hashes/legacy.js";
import { sha512 } from "@noble/hashes/sha2.js";
import { secretBytes, secretCopy, secretDigest } from "../../base/secret-bytes.ts";
import type { Secret } from "../../base/secrets.ts";
import { utf8 } from "../../base/text.ts";
import { malformed, readAs } from "../../base/unreadable.ts";
import { DIGITS, readKey } from "../../stored/formats/crypt7.ts";
import { DRUPAL, PHPASS } from "../../stored/marks.ts";
import { checkOtherCost, type OldHash } from "./old-hash.ts";
import { PHPBB, WORDPRESS } from "./php.ts";
import {
  digestInto,
  evenReadings,
  type HashFunction,
  paddedLength,
  type Rounds,
  roundsReading,
} from "./rounds.ts";

/** Of log2 of the rounds. WordPress writes 13, Drupal 15 or 16, and passlib 19. */
const COSTS = { least: 7, most: 20 };

/** Drupal cuts its key to 43 digits, which are 32 bytes and 2 bits of the next. */
const CUT = { digits: 43, lastByte: 32, lastBits: 0b11 };

function phpassRounds(text: string): Rounds {
  const isCut = text[1] === "S";
  const hash: HashFunction = isCut ? sha512 : md5;
  const [, digit, salt, keyText] = /^...([./\w])(.{8})([./\dA-Za-z]+)$/.exec(text) ?? [];
  const cost = digit ? DIGITS.indexOf(digit) : -1;
  if (cost < COSTS.least || cost > 30 || keyText.length !== (isCut ? CUT.digits : 22)) {
    throw malformed("it does not hold a cost, a salt and a key");
  }
  const key = readKey(isCut ? keyText + DIGITS[0] : keyText);
  checkOtherCost("phpass cost", cost, COSTS.most);
  const rounds = 2 ** cost;
  const inRound = (length: number): number => paddedLength(hash, hash.outputLen + length);

  return {
    rounds,
    key,
    bytesFor: (length) => rounds * inRound(length),
    *derive(password, secret) {
      const input = secret(secretCopy(new Uint8Array(hash.outputLen), password));
      const digest = input.subarray(0, hash.outputLen);
      digestInto(digest, hash, [utf8(salt), password]);
      for (let round = 0; round < rounds; round++) {
        digestInto(digest, hash, [input]);
        yield inRound(password.length);
      }
      if (isCut) digest[CUT.lastByte] &= CUT.lastBits;
      return digest.subarray(0, key.length);
    },
  };
}

/** Reads a phpass hash. `undefined` if it is not one; an error if it is malformed or too costly. */
export function readPhpass(text: string): OldHash | undefined {
  if (!PHPASS.test(text)) return undefined;
  const reading = roundsReading(readAs("phpass", () => phpassRounds(text)));
  const escapes = text[1] === "P" ? WORDPRESS : PHPBB;
  return { layout: "phpass", readings: [{ ...reading, escapes }] };
}

/** A password's MD5 in hex. It logs in as well as the password, so it is never made a string. */
function md5InHex(password: Uint8Array, secret: Secret): Uint8Array {
  const digest = secret(secretDigest(md5.create(), password));
  const hex = secret(secretBytes(2 * digest.length));
  digest.forEach((byte, i) => {
    hex[2 * i] = "0123456789abcdef".charCodeAt(byte >> 4);
    hex[2 * i + 1] = "0123456789abcdef".charCodeAt(byte & 15);
  });
  return hex;
}

/** Drupal 7 hashed the MD5s of earlier versions again, and put `U` before the result. */
const overMd5 = (inner: Rounds): Rounds => ({
  ...inner,
  bytesFor: (length) => paddedLength(md5, length) + inner.bytesFor(2 * md5.outputLen),
  derive: (password, secret) => inner.derive(md5InHex(password, secret), secret),
});

/** Reads a hash of Drupal's. `undefined` if it is not one; an error if it is malformed or too costly. */
export function readDrupal(text: string): OldHash | undefined {
  if (!DRUPAL.test(text)) return undefined;
  const isOverMd5 = text.startsWith("U");
  const layout = isOverMd5 ? "Drupal over MD5" : "Drupal";
  const stored = readAs(layout, () =>
    isOverMd5 ? overMd5(phpassRounds(text.slice(1))) : phpassRounds(text),
  );
  // Its login form trims, and escapes nothing.
  return { layout, ...evenReadings(stored, { escapes: {} }) };
}
