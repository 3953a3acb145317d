/** The ways in which a hash might be cut into a salt and a key. */
import { DECODERS } from "../../migrate/layouts/read.ts";
import { MIN_KEY } from "../../stored/options.ts";
import { utf8 } from "../../text.ts";

/** A stretch of the hash, and the field that it may be, such as `<salt:hex>`. */
export type Span = { start: number; end: number; field: string };

/** One way to cut a hash. */
export type Cut = {
  spans: Span[];
  key: Uint8Array;
  salt?: Uint8Array;
  /** What a layout must say of the salt, beside its shape. */
  stated?: { salt: string } | { saltlength: number };
  /** How likely it is, from 1 down. */
  weight: number;
};

type Token = { start: number; end: number; text: string };

/** What a field may be made of: either base64, the plain one, or only letters and digits. */
const ALPHABETS = [/[\w+/-]+(=+(?![\w+/]))?/g, /[a-z\d+/]+(=+(?![a-z\d+/]))?/gi, /[a-z\d]+/gi];

/** The name of an algorithm, a cost or a version, which is no salt. */
const WORD = /^([-_]?(scrypt|pbkdf2?|hmac|s?sha|md5|hash|salt|key|iter\w*|rounds|v|\d{1,7}))+$/i;

/** The salts that tutorials leave in their code, and that of `hashPassword`. */
const FIXED_SALTS = ["staticSalt123", "salt", ""];

const USUAL_LENGTHS = [16, 20, 32, 64];

/** Only the longest fields are tried, which bounds the search on any input. */
const MOST_TOKENS = 4;

function tokenisations(stored: string): Token[][] {
  // A salt that is text may hold anything but the one separator.
  const separators = new Set(stored.match(/[$:.,;|#@!~%&* ]/g));
  const bySeparator = [...separators].map((separator) => new RegExp(`[^${separator}]+`, "g"));
  return [...ALPHABETS, ...bySeparator].map((pattern) =>
    [...stored.matchAll(pattern)]
      .map(({ index, 0: text }) => ({ start: index, end: index + text.length, text }))
      .filter(({ text }) => text.length > 1 && !WORD.test(text))
      .sort((a, b) => b.text.length - a.text.length)
      .slice(0, MOST_TOKENS),
  );
}

/** A token's bytes in each encoding that it is valid in, the narrowest first. */
const decodings = ({ text }: Token): { encoding: string; bytes: Uint8Array }[] =>
  Object.entries(DECODERS).flatMap(([encoding, decode]) => {
    try {
      return { encoding, bytes: decode(text) };
    } catch {
      return [];
    }
  });

const spanOf = ({ start, end }: Token, field: string): Span => ({ start, end, field });

const usualness = (length: number): number => (USUAL_LENGTHS.includes(length) ? 1 : 0.2);

/** The cuts that take their key from one token, and their salt from another, from it, or from neither. */
function cutsAt(token: Token, others: Token[]): Cut[] {
  const [{ encoding, bytes: key }] = decodings(token);
  if (encoding === "text" || key.length < MIN_KEY) return [];
  const keySpan = spanOf(token, `<key:${encoding}>`);

  const apart = others.flatMap((other) =>
    decodings(other).map(({ encoding: inSalt, bytes }, i, [narrowest]) => {
      const isMisread = i > 0 && inSalt === "base64" && narrowest.encoding === "hex";
      // A salt is seldom short, or longer than its key.
      const isOdd = other.text.length < 8 || other.text.length > token.text.length;
      return {
        spans: [keySpan, spanOf(other, `<salt:${inSalt}>`)],
        key,
        salt: bytes,
        weight: usualness(key.length) * (isMisread ? 0.02 : 1) * (isOdd ? 0.1 : 1),
      };
    }),
  );
  const alone = others.some(({ text }) => text.length >= 8) ? 0.005 : 1;
  const saltlengths = new Set([16, 32, 8, ...USUAL_LENGTHS.map((length) => key.length - length)]);
  const joined = [...saltlengths]
    .filter((saltlength) => saltlength > 0 && key.length - saltlength >= MIN_KEY)
    .map((saltlength) => ({
      spans: [spanOf(token, `<salt+key:${encoding}>`)],
      key: key.subarray(saltlength),
      salt: key.subarray(0, saltlength),
      stated: { saltlength },
      weight: alone * usualness(saltlength) * usualness(key.length - saltlength),
    }));
  const whole = { spans: [keySpan], key, weight: alone * usualness(key.length) * 0.3 };
  const fixed = FIXED_SALTS.map((salt) => ({ ...whole, salt: utf8(salt), stated: { salt } }));
  return [...apart, whole, ...joined, ...fixed];
}

/** Every cut of a hash, each once. */
export function cutsOf(stored: string): Cut[] {
  const cuts = new Map<string, Cut>();
  tokenisations(stored).forEach((tokens, rank) => {
    for (const token of tokens) {
      for (const cut of cutsAt(
        token,
        tokens.filter((other) => other !== token),
      )) {
        const name = JSON.stringify([cut.spans, cut.stated]);
        if (!cuts.has(name)) cuts.set(name, { ...cut, weight: cut.weight * (rank ? 0.2 : 1) });
      }
    }
  });
  return [...cuts.values()];
}
