/** Where a key and a salt might stand in a hash. */
import type { Span } from "../../hasher/layouts/shape.ts";

/** A stretch of the hash, and how likely it is, from 1 down. */
export type Place = Span & { weight: number };

/** The bytes of the keys that most programs store. */
export const USUAL_LENGTHS: number[] = [16, 20, 24, 32, 48, 64, 128, 256, 512];

/** What a field may be made of: either base64, the plain one, one with `.` for `+`, or letters and digits. */
const ALPHABETS = [
  /[\w+/-]+(=+(?![\w+/]))?/g,
  /[a-z\d+/]+(=+(?![a-z\d+/]))?/gi,
  /[a-z\d./]+(=+(?![a-z\d/]))?/gi,
  /[a-z\d]+/gi,
];

/** The name of an algorithm, a cost or a version. */
const WORD =
  /^([-_]?(b?s?crypt|pbkdf2?|hmac|s?sha|md5|hash|salt|key|iter[a-z]*|rounds|old|legacy|ln|[vnrpil]|\d))+$/i;

const SEPARATOR = /[:$.|,;]/;

/** These bound the search on any input. */
const MOST = { tokens: 4, edges: 16, salts: 12 };

/** Hides the `\x` and `0x` with which databases export bytes. They are literal text, and no field's. */
export const masked = (stored: string): string =>
  stored.replace(/(\\x|(?<![a-z\d])0x)(?=[\da-f]+(?![a-z\d]))/gi, "\0\0");

const isMark = (character = ""): boolean => /[^\p{L}\p{N}]/u.test(character);

/** The words in literal text that are not the name of an algorithm, a cost or a version. */
export const strangeWords = (literal: string): string[] =>
  (masked(literal).match(/[\p{L}\p{N}]+/gu) ?? []).filter((word) => !WORD.test(word));

/** How likely it is that all outside these spans is the same for every user, or a cost. */
export function weightOfRest(text: string, spans: Span[]): number {
  const edges = spans.flatMap(({ start, end }) => [start, end]).sort((a, b) => a - b);
  const literals = [0, ...edges].flatMap((start, i) =>
    i % 2 ? [] : text.slice(start, edges[i]).replaceAll("\0", ""),
  );
  const strange = literals.flatMap(strangeWords).join("").length;
  // Such a mark may be part of a salt, and then a recipe with it would fit this user alone.
  const hasSpareMark = literals.some((literal, i) => {
    const isAtEnd = i === 0 || i === spans.length;
    return (isAtEnd ? /^\W+$/ : /\W\W/).test(literal);
  });
  return (strange >= 8 ? 0.005 : strange ? 0.1 : 1) * (hasSpareMark ? 0.3 : 1);
}

/** The longest runs of each alphabet, each of which may be a whole field. */
export const tokensOf = (text: string): Place[] =>
  ALPHABETS.flatMap((alphabet, rank) =>
    [...text.matchAll(alphabet)]
      .map(({ index, 0: { length } }) => ({ start: index, end: index + length }))
      .sort((a, b) => b.end - b.start - (a.end - a.start))
      .slice(0, MOST.tokens)
      .map((span) => ({ ...span, weight: rank ? 0.5 : 1 })),
  );

/** The starts and ends of a token that are as long as a usual key, in hex or in base64. */
export function partsOf({ start, end, weight }: Place): Place[] {
  const inBase64 = (bytes: number): number[] => [
    Math.ceil((4 * bytes) / 3),
    4 * Math.ceil(bytes / 3),
  ];
  return [...new Set(USUAL_LENGTHS.flatMap((bytes) => [2 * bytes, ...inBase64(bytes)]))]
    .filter((length) => length < end - start)
    .flatMap((length) => [
      { start: end - length, end, weight: weight * 0.5 },
      { start, end: start + length, weight: weight * 0.2 },
    ]);
}

/** Every stretch of `side` that starts and ends at a mark, or at an end of it. */
function stretches(text: string, side: Span): Span[] {
  const marks: number[] = [];
  for (let at = side.start; at < side.end; at++) if (isMark(text[at])) marks.push(at);
  const starts = [side.start, ...marks.slice(0, MOST.edges).map((at) => at + 1)];
  const ends = [...marks.slice(-MOST.edges), side.end];
  return starts.flatMap((start) => ends.flatMap((end) => (start < end ? { start, end } : [])));
}

/**
 * The likeliest places of a salt beside a key. A salt that is text may hold any mark, and may touch
 * the key. If the key is only part of a token, the salt is what stands right beside it.
 */
export function saltsBeside(text: string, key: Span, isPart: boolean): Place[] {
  const before = stretches(text, { start: 0, end: key.start });
  const after = stretches(text, { start: key.end, end: text.length });
  return [...before, ...after]
    .flatMap((span) => {
      const isBefore = span.end <= key.start;
      const gap = isBefore ? key.start - span.end : span.start - key.end;
      const neighbour = text[isBefore ? key.start - 1 : key.end];
      if (isPart && gap > (isMark(neighbour) ? 1 : 0)) return [];
      const salt = text.slice(span.start, span.end);
      const factors = [
        weightOfRest(text, [key, span]),
        // A salt is most often shorter than its key, and first. One that touches it has a round length.
        salt.length > key.end - key.start ? 0.4 : 1,
        isBefore ? 1 : 0.4,
        gap || [4, 6, 8, 10, 12, 16, 20, 24, 32, 64].includes(salt.length) ? 1 : 0.2,
        WORD.test(salt) ? 0.1 : 1,
        salt.includes("\0") ? 0.05 : 1,
        // One that holds a separator is more often two fields.
        (gap ? isMark(neighbour) && salt.includes(neighbour) : SEPARATOR.test(salt)) ? 0.05 : 1,
        gap || !isMark(neighbour) ? 1 : SEPARATOR.test(neighbour) ? 0.01 : 0.3,
      ];
      return { ...span, weight: factors.reduce((a, b) => a * b) };
    })
    .sort((a, b) => b.weight - a.weight)
    .slice(0, MOST.salts);
}
