/** The functions of templates. They work on bytes, and make no string, which could not be wiped. */
import { hmac } from "@noble/hashes/hmac.js";
import { BASE64 } from "../../base/encoding.ts";
import { secretBytes, secretDigest } from "../../base/secret-bytes.ts";
import { DIGESTS } from "../pbkdf2.ts";

/** The digests that a layout can name. */
export const DIGEST_NAMES = ["md5", "sha1", "sha256", "sha384", "sha512"] as const;

/** One of those. */
export type DigestName = (typeof DIGEST_NAMES)[number];

/** A function of templates. */
export type TemplateFunction = {
  /** A `digest` hides its input, and an `hmac` takes a key too. Only an `encoding` gives text. */
  kind: "digest" | "hmac" | "encoding" | "charset";
  /** New bytes, or `undefined` for input that it cannot take. */
  apply(bytes: Uint8Array, key: Uint8Array): Uint8Array | undefined;
  /** The most bytes that it gives for so many. */
  length(bytes: number): number;
};

function hexWith(digits: string): TemplateFunction {
  const apply = (bytes: Uint8Array): Uint8Array => {
    const text = secretBytes(2 * bytes.length);
    for (let i = 0; i < bytes.length; i++) {
      text[2 * i] = digits.charCodeAt(bytes[i] >> 4);
      text[2 * i + 1] = digits.charCodeAt(bytes[i] & 15);
    }
    return text;
  };
  return { kind: "encoding", apply, length: (bytes) => 2 * bytes };
}

const base64Length = (bytes: number): number => 4 * Math.ceil(bytes / 3);

function base64(bytes: Uint8Array): Uint8Array {
  const text = secretBytes(base64Length(bytes.length)).fill("=".charCodeAt(0));
  // A list of all the digits would take many times their bytes, on the heap.
  for (let i = 0; 6 * i < 8 * bytes.length; i++) {
    const at = Math.floor((6 * i) / 8);
    const pair = (bytes[at] << 8) | (bytes[at + 1] ?? 0);
    text[i] = BASE64.charCodeAt((pair >> (10 - ((6 * i) % 8))) & 63);
  }
  return text;
}

/** The least code point that takes no, one, two and three continuation bytes. */
const LEAST_POINT = [0, 0x80, 0x800, 0x10000];

/** Calls `visit` with each UTF-16 unit of some UTF-8. It is false if they are not valid. */
function eachUnit(bytes: Uint8Array, visit: (unit: number) => void): boolean {
  for (let at = 0; at < bytes.length; ) {
    const first = bytes[at++];
    const more = first < 0x80 ? 0 : first < 0xe0 ? 1 : first < 0xf0 ? 2 : 3;
    if (more && (first < 0xc0 || first >= 0xf8)) return false;
    let point = more ? first & (0x3f >> more) : first;
    for (let i = 0; i < more; i++) {
      if (bytes[at] >> 6 !== 2) return false;
      point = (point << 6) | (bytes[at++] & 63);
    }
    if (point < LEAST_POINT[more] || point > 0x10ffff || point >> 11 === 0x1b) return false;
    if (point > 0xffff) visit(0xd7c0 + (point >> 10));
    visit(point > 0xffff ? 0xdc00 + (point & 0x3ff) : point);
  }
  return true;
}

/** Writes the low `width` bytes of each UTF-16 unit, the lowest first. */
function unitsOf(width: 1 | 2): TemplateFunction {
  const apply = (bytes: Uint8Array): Uint8Array | undefined => {
    let units = 0;
    if (!eachUnit(bytes, () => units++)) return undefined;
    const text = secretBytes(width * units);
    let at = 0;
    eachUnit(bytes, (unit) => {
      for (let i = 0; i < width; i++) text[at++] = unit >> (8 * i);
    });
    return text;
  };
  return { kind: "charset", apply, length: (bytes) => width * bytes };
}

function allFunctions(): Map<string, TemplateFunction> {
  const functions: Map<string, TemplateFunction> = new Map([
    ["hex", hexWith("0123456789abcdef")],
    ["HEX", hexWith("0123456789ABCDEF")],
    ["base64", { kind: "encoding", apply: base64, length: base64Length }],
    ["utf16le", unitsOf(2)],
    ["latin1", unitsOf(1)],
  ]);
  for (const name of DIGEST_NAMES) {
    const digest = DIGESTS[name];
    const length = (): number => digest.outputLen;
    const keyed = (bytes: Uint8Array, key: Uint8Array): Uint8Array =>
      secretDigest(hmac.create(digest, key), bytes);
    functions.set(name, {
      kind: "digest",
      apply: (bytes) => secretDigest(digest.create(), bytes),
      length,
    });
    functions.set(`hmac_${name}`, { kind: "hmac", apply: keyed, length });
  }
  return functions;
}

/** The functions, by name. */
export const FUNCTIONS: Map<string, TemplateFunction> = /* @__PURE__ */ allFunctions();
