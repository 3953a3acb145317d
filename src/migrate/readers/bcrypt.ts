/** bcrypt hashes: plain, as Spring, Django and AdonisJS write them, and those of WordPress 6.8. */
import { hmac } from "@noble/hashes/hmac.js";
import { sha256, sha384 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { compare, compareSync, encodeBase64 } from "bcryptjs";
import { runWhole, type Secret } from "../../scrypt/steps.ts";
import { fromBase64, toBase64 } from "../../stored/encoding.ts";
import { malformed, readAs } from "../../stored/unreadable.ts";
import { utf8 } from "../../text.ts";
import { inSlices } from "../slices.ts";
import { textOf } from "./encodings.ts";
import { checkOtherCost, type OldHash, type Reading } from "./old-hash.ts";
import { WORDPRESS } from "./php.ts";

const MAX_COST = 16;

/** bcrypt reads no more than this many bytes of a password. */
export const BCRYPT_BYTES = 72;

/** bcrypt's own text, wherever it stands. The group is its cost. */
export const BCRYPT_TEXT: RegExp = /\$2[aby]\$(\d\d)\$[./A-Za-z\d]{53}/;

type Variant = Pick<Reading, "escapes" | "blindFrom"> & {
  layout: string;
  /** The text that bcrypt is given, if there is any for these bytes. */
  input(password: Uint8Array, secret: Secret): string | undefined;
};

const PLAIN: Variant = {
  layout: "bcrypt",
  blindFrom: BCRYPT_BYTES,
  // bcryptjs takes only text.
  input: textOf,
};

/** The variants that hash the password beforehand, by what stands before bcrypt's own text. */
const PREHASHED: Record<string, Variant> = {
  bcrypt_sha256$: {
    layout: "bcrypt_sha256",
    input: (password, secret) => bytesToHex(secret(sha256(password))),
  },
  $wp: {
    layout: "WordPress",
    escapes: WORDPRESS,
    input: (password, secret) => toBase64(secret(hmac(sha384, utf8("wp-sha384"), password))),
  },
};

const SHAPE = /^(\{bcrypt\}|bcrypt\$|bcrypt_sha256\$|\$wp)?(\$2[aby]\$.*)/s;

/** The version is the code of its letter, and was at first left out. */
const ADONIS = /^\$bcrypt\$(?:v=9[78]\$)?r=(\d+)\$([^$]*)\$([^$]*)$/;

/** Writes AdonisJS's fields as bcrypt does. */
function fromAdonis(text: string): string {
  const [, cost = "", salt = "", key = ""] = ADONIS.exec(text) ?? [];
  const encode = (bytes: Uint8Array): string =>
    bytes.length ? encodeBase64(bytes, bytes.length) : "";
  return `$2b$${cost.padStart(2, "0")}$${encode(fromBase64(salt))}${encode(fromBase64(key))}`;
}

/**
 * The reading of bcrypt's own text.
 *
 * @throws `MALFORMED_HASH`, or `LIMIT_EXCEEDED` for too high a cost.
 */
export function bcryptReading(hash: string, variant: Variant = PLAIN): Reading {
  const { input, escapes, blindFrom } = variant;
  const [found, digits] = BCRYPT_TEXT.exec(hash) ?? [];
  const cost = Number(digits);
  if (found !== hash || cost < 4) throw malformed("it does not hold a bcrypt cost, salt and key");
  checkOtherCost("bcrypt cost", cost, MAX_COST);
  return {
    costs: `cost=${cost}`,
    escapes,
    blindFrom,
    async matches(password, call) {
      const text = input(password, call.secret);
      if (text === undefined) return false;
      const start = (beat: () => void): Promise<boolean> =>
        new Promise((resolve, reject) => {
          compare(text, hash, (error, equal) => (error ? reject(error) : resolve(!!equal)), beat);
        });
      return runWhole(call, {
        place: "here",
        run: (pause) => inSlices(pause, start, () => compareSync(text, hash)),
      });
    },
  };
}

/** Reads a bcrypt hash. `undefined` if it is not one; an error if it is malformed or too costly. */
export function readBcrypt(text: string): OldHash | undefined {
  const [, prefix = "", hash] = SHAPE.exec(text) ?? [];
  if (!hash && !text.startsWith("$bcrypt$")) return undefined;
  const variant = PREHASHED[prefix] ?? PLAIN;
  const { layout } = variant;
  return readAs(layout, () => ({
    layout,
    readings: [bcryptReading(hash ?? fromAdonis(text), variant)],
  }));
}

/** {@link Reading.blindFrom} for a hash that the program checks itself, and that may be bcrypt's. */
export function blindFromOf(text: string): number | undefined {
  const isBcrypt = /\$(2[abxy]?|bcrypt)\$/.test(text);
  return isBcrypt && !Object.keys(PREHASHED).some((prefix) => text.startsWith(prefix))
    ? BCRYPT_BYTES
    : undefined;
}
