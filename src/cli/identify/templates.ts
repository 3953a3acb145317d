/** Composes the templates that a program may have used, each with how likely it is. */
import { DIGEST_NAMES, type DigestName } from "../../hasher/layouts/functions.ts";

/** Something, and how likely it is beside the others of its list. */
export type Weighted<T> = [T, number];

/** What a recipe has to work with. `digest` is its own, which inner digests most often are too. */
export type Means = {
  digest: DigestName;
  hasSalt: boolean;
  hasSecret: boolean;
  isAscii: boolean;
  /** What is less likely than this is left out. */
  floor: number;
};

/** A template as the arguments of a function, such as `["salt", "':'", "password"]`. */
export type Parts = string[];

/** No list is longer. */
const MOST = 10_000;

/** Every pairing of two lists that is as likely as `floor`, the likeliest first. */
export function cross<A, B, C>(
  first: Weighted<A>[],
  second: Weighted<B>[],
  join: (a: A, b: B) => C,
  floor = 0,
): Weighted<C>[] {
  const sorted = [...second].sort((a, b) => b[1] - a[1]);
  const pairs: [A, B, number][] = [];
  for (const [a, weight] of first) {
    for (const [b, other] of sorted) {
      if (weight * other < floor) break;
      pairs.push([a, b, weight * other]);
    }
  }
  return pairs
    .sort((a, b) => b[2] - a[2])
    .slice(0, MOST)
    .map(([a, b, weight]) => [join(a, b), weight]);
}

/** Some items, all as likely. */
export const each = <T>(items: Iterable<T>, weight: number): Weighted<T>[] =>
  Array.from(items, (item) => [item, weight]);

/** A list, with every weight multiplied. */
export const scaled = <T>(list: Weighted<T>[], factor: number): Weighted<T>[] =>
  list.map(([item, weight]) => [item, weight * factor]);

/** The orders of the password, the salt and the secret, which are P, S and K. */
const ORDERS: Weighted<string>[] = [
  ...each(["P", "PS", "SP", "PK", "KP"], 1),
  ...each(["PSK", "SPK", "KPS", "KSP", "PKS", "SKP"], 0.5),
  ...each(["SPS", "KPK"], 0.05),
  ...each(["PSP", "PKP", "PP", "PSS", "SSP", "KSPK", "KPSK", "SKPS", "SPKS", "KSPS"], 0.005),
];

/** What stands between them. None is over a tenth, so that a salt keeps a mark that is its own. */
const GAPS: Weighted<string>[] = [
  ["", 1],
  [":", 0.1],
  ...each("$.-_|,;#+ ", 0.02),
  ...each([..."&@/*%!=~\n\0", "--", "::", "||", "$$", " - "], 0.004),
];

/** As Symfony and Spring, and as Rails' early plugins, write a password with its salt. */
const FRAMES: Weighted<string>[] = [
  ["P{S}", 0.3],
  ["P{K}", 0.05],
  ...each(["--S--P--", "--K--P--", "--P--S--", "{S}P", "K--P--", "--S--P--K--"], 0.01),
];

const PATTERNS: Weighted<string>[] = [
  ...cross(ORDERS.slice(1), GAPS, (order, gap) => [...order].join(gap)),
  ORDERS[0],
  ...FRAMES,
];

const INNER_DIGESTS = { md5: 0.12, sha1: 0.06, sha256: 0.06, sha384: 0.003, sha512: 0.02 };

const ENCODINGS: Weighted<string>[] = [
  ["hex", 1],
  ["", 0.15],
  ["base64", 0.1],
  ["HEX", 0.07],
];

const applied = (name: string, parts: Parts): string =>
  name ? `${name}(${parts.join(", ")})` : parts.join(", ");

/** The ways to hash some parts on the way, as one part. */
function hashings(
  { digest, hasSalt, hasSecret }: Means,
  withHmac: boolean,
): Weighted<(parts: Parts) => string>[] {
  const keys = withHmac ? [...(hasSalt ? ["salt"] : []), ...(hasSecret ? ["secret"] : [])] : [];
  const functions = DIGEST_NAMES.flatMap((name): Weighted<[string, Parts]>[] => {
    const weight = name === digest ? 0.3 : INNER_DIGESTS[name];
    const keyed = keys.map((key): [string, Parts] => [`hmac_${name}`, [key]]);
    return [[[name, []], weight], ...each(keyed, weight * 0.3)];
  });
  return cross(
    functions,
    ENCODINGS,
    ([name, key], encoding) =>
      (parts) =>
        applied(encoding, [applied(name, [...key, ...parts])]),
  );
}

/** A salt or a secret as it is, encoded or hashed. */
export const formsOf = (value: "salt" | "secret", means: Means): Weighted<string>[] => [
  [value, 1],
  [`base64(${value})`, 0.005],
  [`utf16le(${value})`, 0.005],
  [`hex(${value})`, 0.002],
  ...cross(hashings(means, false), [[[value], 0.15]], (hash, parts) => hash(parts)),
];

/** The ways to put a salt and a secret round a password, which is still P. */
function arrangements(means: Means): Weighted<Parts>[] {
  let list = PATTERNS.filter(
    ([pattern]) =>
      (means.hasSalt || !pattern.includes("S")) && (means.hasSecret || !pattern.includes("K")),
  ).map(([pattern, weight]): Weighted<Parts> => {
    const parts = pattern.split(/([PSK])/).filter((part) => part);
    return [parts.map((part) => (/[PSK]/.test(part) ? part : `'${part}'`)), weight];
  });
  for (const [letter, value] of [
    ["S", "salt"],
    ["K", "secret"],
  ] as const) {
    const having = list.filter(([parts]) => parts.includes(letter));
    const others = list.filter(([parts]) => !parts.includes(letter));
    list = [
      ...others,
      ...cross(
        having,
        formsOf(value, means),
        (parts, form) => filled(parts, letter, form),
        means.floor,
      ),
    ];
  }
  return list;
}

const filled = (parts: Parts, letter: string, form: string): Parts =>
  parts.map((part) => (part === letter ? form : part));

/** All that a program may hash: the password in any form, among the others, up to three digests deep. */
export function inputsFor(means: Means): Weighted<Parts>[] {
  const charsets: Weighted<string>[] = [
    ["utf16le", 0.05],
    ...each(means.isAscii ? [] : ["latin1"], 0.2),
  ];
  const around = arrangements(means);
  const { floor } = means;
  const mixed = (forms: Weighted<string>[]): Weighted<Parts>[] =>
    cross(around, forms, (parts, form) => filled(parts, "P", form), floor);
  const plain = mixed([["password", 1]]);
  const recoded = cross(
    [...scaled(charsets, 0.9), ["base64", 0.005]],
    plain.filter(([parts]) => parts.length > 1),
    (name, parts) => [applied(name, parts)],
    floor,
  );
  const forms: Weighted<string>[] = [...charsets, ["base64", 0.01], ["hex", 0.002]];
  const first = [
    ...plain,
    ...mixed(forms.map(([name, weight]) => [applied(name, ["password"]), weight])),
    ...recoded,
  ];
  const deeper = (inner: Weighted<Parts>[]): Weighted<Parts>[] =>
    mixed(cross(hashings(means, true), inner, (hash, parts) => hash(parts), floor));
  const second = deeper(scaled(first, 0.5));
  return [...first, ...second, ...deeper(scaled(second, 0.2))].sort((a, b) => b[1] - a[1]);
}

/** What the later passes of an iterated digest may hash, given what the first does. */
export function repeatsFor(input: Parts, { hasSalt, hasSecret }: Means): Weighted<Parts>[] {
  const others: Weighted<Parts>[] = [
    [["password"], 0.4],
    ...each(hasSecret ? [["secret"]] : [], 0.2),
    ...each(hasSalt ? [["salt"]] : [], 0.6),
    ...each(
      hasSalt
        ? [
            ["password", "salt"],
            ["salt", "password"],
          ]
        : [],
      0.05,
    ),
    [input, 0.6],
  ];
  const digests: Weighted<string>[] = [
    ["digest", 1],
    ["hex(digest)", 1],
    ["base64(digest)", 0.05],
    ["HEX(digest)", 0.03],
  ];
  const frames: Weighted<Parts>[] = [
    [["D"], 1],
    ...others.map(([parts, weight]): Weighted<Parts> => [["D", ...parts], weight]),
    ...others.map(([parts, weight]): Weighted<Parts> => [[...parts, "D"], weight * 0.6]),
    ...each(
      hasSalt
        ? [
            ["password", "D", "salt"],
            ["salt", "D", "password"],
            ["salt", "D", "salt"],
          ]
        : [],
      0.02,
    ),
    // A loop that puts each digest where the password was.
    [filled(input, "password", "D"), input.includes("password") ? 0.3 : 0],
  ];
  return cross(frames, digests, (parts, digest) => filled(parts, "D", digest));
}

/** Parts as a layout writes them. */
export const written = (parts: Parts): string =>
  parts.map((part) => (part.startsWith("'") ? part.slice(1, -1) : `<${part}>`)).join("");
