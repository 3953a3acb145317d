/** The scrypt hashes of other software, which are read and never written. */
import { concatBytes } from "@noble/hashes/utils.js";
import { isValidN } from "../../scrypt/job.ts";
import type { Fields } from "../../stored/codec.ts";
import { fromEitherBase64 as base64, fromHex } from "../../stored/encoding.ts";
import { unreadable } from "../../stored/unreadable.ts";
import { utf8 } from "../../text.ts";

/** What one reading of an scrypt hash holds. */
export type Scrypt = Fields & {
  normalize?: "NFKC";
  /** For Firebase, whose `key` is the signer key under scrypt's. It may be kept elsewhere. */
  firebase?: { signerKey?: Uint8Array };
};

/** One layout. `read` gets the groups of `shape`, and gives up to three readings, likeliest first. */
type Layout = { name: string; shape: RegExp; read(...groups: string[]): (Scrypt | false)[] };

/** node:crypto's default costs. */
const NODE = { N: 16384, r: 8, p: 1 };

const BETTER_AUTH = { ...NODE, r: 16, normalize: "NFKC" } as const;

const isHex = (text: string): boolean => /^([\da-f]{2})+$/i.test(text);

function maybeBase64(text: string): Uint8Array | undefined {
  try {
    return base64(text);
  } catch {
    return undefined;
  }
}

/** Node's tutorials pass the salt's hex as text or, less often, decode it. */
const tutorial = (salt: string, key: string): (Scrypt | false)[] => [
  // Lucia 1 wrote this too, and normalised. The password as typed is always tried.
  { ...NODE, normalize: "NFKC", salt: utf8(salt), key: fromHex(key) },
  isHex(salt) && { ...NODE, salt: fromHex(salt), key: fromHex(key) },
];

function homeMade(N: string, r: string, p: string, salt: string, key: string): (Scrypt | false)[] {
  const hexSalt = isHex(salt) ? fromHex(salt) : undefined;
  // The salt is most often encoded as the key is.
  const salts = isHex(key)
    ? [hexSalt, utf8(salt), hexSalt ? undefined : maybeBase64(salt)]
    : [maybeBase64(salt), utf8(salt), hexSalt];
  const rest = { N: +N, r: +r, p: +p, key: isHex(key) ? fromHex(key) : base64(key) };
  return salts.map((bytes) => !!bytes && { ...rest, salt: bytes });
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

const plain = (N: string, r: string, p: string, salt: string, key: string): Scrypt[] => [
  { N: +N, r: +r, p: +p, salt: base64(salt), key: base64(key) },
];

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
export const LAYOUTS: Layout[] = [
  {
    name: "key.salt",
    shape: /^([\da-f]{20,})\.([\da-f]+)$/i,
    read: (key, salt) => tutorial(salt, key),
  },
  {
    name: "salt:key",
    shape: /^([a-z\d]+):([\da-f]{20,})$/i,
    read(salt, key) {
      const [asText, decoded] = tutorial(salt, key);
      const isBetterAuth = salt.length === 32 && key.length === 128;
      const betterAuth = { ...BETTER_AUTH, salt: utf8(salt.toLowerCase()), key: fromHex(key) };
      return [asText, isBetterAuth && betterAuth, decoded];
    },
  },
  {
    name: "Lucia s2",
    shape: /^s2:([^:]+):([^:]*)$/,
    read: (salt, key) => [{ ...BETTER_AUTH, salt: utf8(salt), key: fromHex(key) }],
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
    shape: /^([\da-f]{1,9})\$([\da-f]{1,9})\$([\da-f]{1,9})\$([\da-f]+)\$([\da-f]*)$/i,
    read: rubyOrGo,
  },
  { name: "$s2$", shape: /^\$s2\$(\d+)\$(\d+)\$(\d+)\$([^$]*)\$([^$]*)$/, read: plain },
  { name: "SCRYPT:", shape: /^SCRYPT:(\d+):(\d+):(\d+):([^:]*):([^:]*)$/, read: plain },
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
