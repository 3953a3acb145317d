/** bcrypt hashes: plain, as Spring, Django and AdonisJS write them, and those of WordPress 6.8. */
import { hmac } from "@noble/hashes/hmac.js";
import { sha256, sha384 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { fromBase64, toBase64 } from "../../base/encoding.ts";
import { secretDigest } from "../../base/secret-bytes.ts";
import type { Secret } from "../../base/secrets.ts";
import { utf8 } from "../../base/text.ts";
import { malformed, readAs } from "../../base/unreadable.ts";
import { derive } from "../../bcrypt/backends.ts";
import { encode } from "../../bcrypt/base64.ts";
import { BCRYPT_BYTES, RARE_WAYS, USUAL, type Way } from "../../bcrypt/input.ts";
import { BCRYPT_TEXT, isKeyOf, MAX_COST, readSetting, type Setting } from "../../bcrypt/text.ts";
import { ADONIS_BCRYPT, BCRYPT } from "../../stored/marks.ts";
import { checkOtherCost, type OldHash, type Reading } from "./old-hash.ts";
import { WORDPRESS } from "./php.ts";

/** Software that hashes the password before bcrypt does. */
type Variant = Pick<Reading, "escapes"> & {
  layout: string;
  /** The text that bcrypt is given. */
  input(password: Uint8Array, secret: Secret): string;
};

/** The variants that hash the password beforehand, by what stands before bcrypt's own text. */
const PREHASHED: Record<string, Variant> = {
  bcrypt_sha256$: {
    layout: "bcrypt_sha256",
    input: (password, secret) => bytesToHex(secret(secretDigest(sha256.create(), password))),
  },
  $wp: {
    layout: "WordPress",
    escapes: WORDPRESS,
    input: (password, secret) =>
      toBase64(secret(secretDigest(hmac.create(sha384, utf8("wp-sha384")), password))),
  },
};

/** The version is the code of its letter, and was at first left out. */
const ADONIS = /^\$bcrypt\$(?:v=9[78]\$)?r=(\d+)\$([^$]*)\$([^$]*)$/;

/** Writes AdonisJS's fields as bcrypt does. */
function fromAdonis(text: string): string {
  const [, cost = "", salt = "", key = ""] = ADONIS.exec(text) ?? [];
  return `$2b$${cost.padStart(2, "0")}$${encode(fromBase64(salt))}${encode(fromBase64(key))}`;
}

function settingOf(hash: string): Setting {
  const [found, digits = ""] = BCRYPT_TEXT.exec(hash) ?? [];
  if (found !== hash || +digits < 4)
    throw malformed("it does not hold a bcrypt cost, salt and key");
  checkOtherCost("bcrypt cost", +digits, MAX_COST);
  return readSetting(hash) as Setting;
}

/**
 * A reading of bcrypt's own text.
 *
 * @throws `MALFORMED_HASH`, or `LIMIT_EXCEEDED` for too high a cost.
 */
export function bcryptReading(hash: string, way: Way = USUAL): Reading {
  const setting = settingOf(hash);
  return {
    costs: `cost=${setting.cost}`,
    blindFrom: way.blindFrom,
    isFor: (length) => way.isFor(length, setting),
    async matches(password, call) {
      const key = await derive(call, call.secret(way.input(password, setting)), setting);
      return isKeyOf(hash, setting, key);
    },
  };
}

function prehashed(hash: string, { layout, escapes, input }: Variant): OldHash {
  const { costs, matches } = bcryptReading(hash);
  const reading: Reading = {
    costs,
    escapes,
    matches: (password, call) => matches(call.secret(utf8(input(password, call.secret))), call),
  };
  return { layout, readings: [reading] };
}

/** bcrypt of the password itself. */
export function plainBcrypt(hash: string): OldHash {
  const [usual, ...rare] = [USUAL, ...RARE_WAYS].map((way) => bcryptReading(hash, way));
  return {
    layout: "bcrypt",
    standard: { algorithm: "bcrypt", text: hash, cost: settingOf(hash).cost },
    readings: [{ ...usual, mayKeepSurrogates: true }],
    rareReadings: rare,
  };
}

/** Reads a bcrypt hash. `undefined` if it is not one; an error if it is malformed or too costly. */
export function readBcrypt(text: string): OldHash | undefined {
  const [, prefix = "", hash] = BCRYPT.exec(text) ?? [];
  if (!hash && !ADONIS_BCRYPT.test(text)) return undefined;
  const variant = PREHASHED[prefix];
  return readAs(variant?.layout ?? "bcrypt", () =>
    variant ? prehashed(hash, variant) : plainBcrypt(hash ?? fromAdonis(text)),
  );
}

/** {@link Reading.blindFrom} for a hash that the program checks itself, and that may be bcrypt's. */
export function blindFromOf(text: string): number | undefined {
  const isBcrypt = /\$(2[abxy]?|bcrypt)\$/.test(text);
  return isBcrypt && !Object.keys(PREHASHED).some((prefix) => text.startsWith(prefix))
    ? BCRYPT_BYTES
    : undefined;
}
