/** Other software's scrypt hashes whose readings depend on their fields, and so take code. */
import { concatBytes } from "@noble/hashes/utils.js";
import { fromEitherBase64 as base64, fromHex } from "../../base/encoding.ts";
import type { Secret } from "../../base/secrets.ts";
import { utf8 } from "../../base/text.ts";
import { malformed, readAs, unreadable } from "../../base/unreadable.ts";
import { isValidN } from "../../scrypt/job.ts";
import { COSTS_SALT_KEY, KEY_SALT, SALT_KEY } from "../../stored/marks.ts";
import type { HashSettings } from "../../stored/options.ts";
import { isHex, saltsOf } from "./encodings.ts";
import type { OldHash } from "./old-hash.ts";
import { type Scrypt, scryptReading } from "./scrypt.ts";

/** One layout. `read` gets the groups of `shape`, and gives up to three readings, likeliest first. */
type CodedLayout = Pick<OldHash, "isAssumed" | "isGuess"> & {
  name: string;
  shape: RegExp;
  read(...groups: string[]): (Scrypt | false)[];
};

/** node:crypto's default costs. */
const NODE = { N: 16384, r: 8, p: 1 };

/** Node's tutorials pass the salt's hex as text or, less often, decode it. */
const tutorial = (salt: string, key: string): (Scrypt | false)[] => [
  // Lucia 1 wrote this too, and normalised. The password as typed is always tried.
  { ...NODE, normalize: "NFKC", salt: utf8(salt), key: fromHex(key) },
  isHex(salt) && { ...NODE, salt: fromHex(salt), key: fromHex(key) },
];

function saltAndKey(salt: string, key: string): (Scrypt | false)[] {
  const [asText, decoded] = tutorial(salt, key);
  const isBetterAuth = salt.length === 32 && key.length === 128;
  return [
    asText,
    isBetterAuth && asText && { ...asText, r: 16, salt: utf8(salt.toLowerCase()) },
    decoded,
  ];
}

function homeMade(N: string, r: string, p: string, salt: string, key: string): Scrypt[] {
  const rest = { N: +N, r: +r, p: +p, key: isHex(key) ? fromHex(key) : base64(key) };
  return saltsOf(salt, isHex(key)).map((bytes) => ({ ...rest, salt: bytes }));
}

function rubyOrGo(N: string, r: string, p: string, salt: string, key: string): (Scrypt | false)[] {
  const [hexN, hexR, hexP] = [N, r, p].map((cost) => Number.parseInt(cost, 16));
  const isGo = /^\d+$/.test(N + r + p) && isValidN(+N);
  const go = isGo && { N: +N, r: +r, p: +p, salt: fromHex(salt), key: fromHex(key) };
  if (go && !isValidN(hexN)) return [go];
  if (!go && salt.length === 40 && key.length === 40) {
    throw unreadable("is from an early version of Ruby's gem, and not read: pass previous.verify");
  }
  // Ruby drops the salt's leading zero bytes, and fills out half a byte at its end.
  const digits = salt.replace(/^(00)+/, "");
  const rubySalt = fromHex(digits.length % 2 ? `${digits}0` : digits);
  return [go, { N: hexN, r: hexR, p: hexP, salt: rubySalt, key: fromHex(key) }];
}

/** The top field is log2 N from libscrypt, whose key has 64 bytes, and N itself from Scrypt.NET. */
function s1(hex: string, salt: string, key: string): (Scrypt | false)[] {
  const packed = Number.parseInt(hex, 16);
  const top = Math.floor(packed / 0x10000);
  const rest = { r: (packed >> 8) & 255, p: packed & 255, salt: base64(salt), key: base64(key) };
  const dotNet = (isValidN(top) || top > 63) && { ...rest, N: top };
  const libscrypt = (!dotNet || top < 32) && { ...rest, N: 2 ** top };
  return rest.key.length === 64 ? [libscrypt, dotNet] : [dotNet, libscrypt];
}

type FirebaseFields = Record<"ln" | "r" | "p" | "salt" | "separator" | "hash", string>;

const firebase = (
  { ln, r, p, salt, separator, hash }: FirebaseFields,
  signer?: string,
): Scrypt[] => [
  {
    N: 2 ** +ln,
    r: +r,
    p: +p,
    salt: concatBytes(base64(salt), base64(separator)),
    key: base64(hash),
    firebase: { signerKey: signer === undefined ? undefined : base64(signer) },
  },
];

/** Every layout. No hash has the shape of two. */
export const CODED_LAYOUTS: CodedLayout[] = [
  {
    name: "key.salt",
    shape: KEY_SALT,
    isGuess: true,
    isAssumed: true,
    read: (key, salt) => tutorial(salt, key),
  },
  {
    name: "salt:key",
    shape: SALT_KEY,
    isGuess: true,
    isAssumed: true,
    read: saltAndKey,
  },
  {
    // Django's format has as many fields, and its p where this has the salt.
    name: "scrypt$N$r$p$salt$key",
    shape:
      /^(?:\$scrypt|scrypt(?!(?:\$\d+){3}\$0*\d{1,6}\$))\$(\d+)\$(\d+)\$(\d+)\$([^$]*)\$([^$]*)$/,
    read: homeMade,
  },
  {
    name: "N$r$p$salt$key",
    shape: COSTS_SALT_KEY,
    isAssumed: true,
    read: rubyOrGo,
  },
  { name: "$s1$", shape: /^\$s1\$([\da-fA-F]{5,12})\$([^$]*)\$([^$]*)$/, read: s1 },
  {
    name: "Firebase in Supabase",
    shape:
      /^\$fbscrypt\$v=1,n=(\d+),r=(\d+),p=(\d+)(?:,ss=([^,$]*))?,sk=([^$]*)\$([^$]*)\$([^$]*)$/,
    read: (ln, r, p, separator, signer, salt, hash) =>
      firebase({ ln, r, p, salt, separator: separator ?? "", hash }, signer),
  },
  {
    name: "Firebase in Ory",
    shape: /^\$firescrypt\$ln=(\d+),r=(\d+),p=(\d+)\$([^$]*)\$([^$]*)\$([^$]*)\$([^$]*)$/,
    read: (ln, r, p, salt, hash, separator, signer) =>
      firebase({ ln, r, p, salt, separator, hash }, signer),
  },
  {
    name: "Firebase",
    // The three named fields come in any order.
    shape:
      /^\$f_scrypt\$([^$]*)\$([^$]*)(?=.*\$m=(\d+)(?:\$|$))(?=.*\$r=(\d+)(?:\$|$))(?=.*\$s=([^$]*))(?:\$[^$]*){3}$/,
    read: (hash, salt, ln, r, separator) => firebase({ ln, r, p: "1", salt, separator, hash }),
  },
];

/**
 * Reads a hash in another software's layout. `undefined` if it is in none; an error if it is
 * malformed or too costly. `signerKey` serves a Firebase hash that has none of its own.
 */
export function readCoded(
  text: string,
  settings: HashSettings,
  secret: Secret,
  { signerKey, guess = true }: { signerKey?: Uint8Array; guess?: boolean },
): OldHash | undefined {
  for (const { name, shape, isAssumed, isGuess, read } of CODED_LAYOUTS) {
    const match = shape.exec(text);
    if (!match || (isGuess && !guess)) continue;
    return readAs(name, () => {
      const all = read(...match.slice(1)).filter((fields) => fields !== false);
      const [{ firebase, key }] = all;
      if (firebase)
        firebase.signerKey = firebase.signerKey ? secret(firebase.signerKey) : signerKey;
      if (firebase?.signerKey && firebase.signerKey.length !== key.length) {
        throw malformed("it is not as long as the signer key");
      }
      const readings = all.map((fields) => scryptReading(fields, settings));
      if (!firebase || firebase.signerKey) return { layout: name, readings, isAssumed, isGuess };
      const error = unreadable(
        `is in the ${name} layout: pass the signer key in previous.firebase`,
      );
      return { layout: name, readings, needs: { setting: "previous.firebase", error } };
    });
  }
  return undefined;
}
