/** The ways in which a hash might be cut into a salt and a key. */

import { utf8 } from "../../base/text.ts";
import { MIN_KEY } from "../../base/unreadable.ts";
import { BCRYPT_TEXT } from "../../bcrypt/text.ts";
import { NOTHING } from "../../hasher/layouts/evaluate.ts";
import { DECODERS } from "../../hasher/layouts/reading.ts";
import type { Span } from "../../hasher/layouts/shape.ts";
import {
  masked,
  type Place,
  partsOf,
  saltsBeside,
  tokensOf,
  USUAL_LENGTHS,
  weightOfRest,
} from "./places.ts";

/** A stretch of the hash, and the field that it may be, such as `<salt:hex>`. */
export type Slot = Span & { field: string };

/** One way to cut a hash. */
export type Cut = {
  slots: Slot[];
  /** Empty for bcrypt, which has `bcryptCost`. */
  key: Uint8Array;
  bcryptCost?: number;
  salt?: Uint8Array;
  /** What a layout must say of the salt, beside its shape. */
  stated?: { salt: string } | { saltlength: number };
  /** How likely it is, from 1 down. */
  weight: number;
};

/** The salts that tutorials leave in their code, and that of `hashPassword`. */
const FIXED_SALTS = ["staticSalt123", "salt", ""];

/** A stretch's bytes in each encoding that it is valid in, the narrowest first. */
const decodings = (stored: string, { start, end }: Span): [string, Uint8Array][] =>
  Object.entries(DECODERS).flatMap(([encoding, decode]): [string, Uint8Array][] => {
    try {
      return [[encoding, decode(stored.slice(start, end))]];
    } catch {
      return [];
    }
  });

const slotOf = ({ start, end }: Span, field: string): Slot => ({ start, end, field });

const usualness = (length: number): number =>
  [16, 20, 32, 64].includes(length) ? 1 : USUAL_LENGTHS.includes(length) ? 0.3 : 0.1;

/** How likely a salt's encoding is, given the narrowest that it is valid in. Hex is most often used as text. */
const likelihoodOf = (encoding: string, narrowest: string): number =>
  encoding === "hex" ? 0.7 : encoding === "base64" && narrowest === "hex" ? 0.01 : 1;

/** A cut that has only a key, with each salt that may stand beside that. */
function withSalts(stored: string, cut: Cut, isPart: boolean): Cut[] {
  const [key] = cut.slots;
  return saltsBeside(masked(stored), key, isPart).flatMap((place) => {
    const touches = place.end === key.start || place.start === key.end;
    const saltlength = Array.from(stored.slice(place.start, place.end)).length;
    return decodings(stored, place).flatMap(([encoding, salt], _, [[narrowest]]) => {
      if (touches && encoding !== "text") return [];
      return {
        ...cut,
        slots: [key, slotOf(place, `<salt:${encoding}>`)],
        salt,
        stated: touches && !cut.bcryptCost ? { saltlength } : undefined,
        weight: cut.weight * place.weight * likelihoodOf(encoding, narrowest),
      };
    });
  });
}

/** The cuts of one field that holds a salt and a key, in either order. */
function joined(place: Span, encoding: string, bytes: Uint8Array, weight: number): Cut[] {
  const saltlengths = new Set([16, 32, 8, ...USUAL_LENGTHS.map((usual) => bytes.length - usual)]);
  return [...saltlengths]
    .filter((saltlength) => saltlength > 0 && bytes.length - saltlength >= MIN_KEY)
    .flatMap((saltlength) => {
      const keylength = bytes.length - saltlength;
      const likely = weight * usualness(saltlength) * usualness(keylength);
      const cut = (field: string, key: Uint8Array, salt: Uint8Array, share: number): Cut => {
        const slots = [slotOf(place, `<${field}:${encoding}>`)];
        return { slots, key, salt, stated: { saltlength }, weight: likely * share };
      };
      return [
        cut("salt+key", bytes.subarray(saltlength), bytes.subarray(0, saltlength), 1),
        cut("key+salt", bytes.subarray(0, keylength), bytes.subarray(keylength), 0.3),
      ];
    });
}

/** The cuts that take their key from one place, and their salt from another, from it, or from neither. */
function cutsAt(stored: string, place: Place, isPart: boolean): Cut[] {
  const [[encoding, key] = ["text", NOTHING]] = decodings(stored, place);
  if (encoding === "text" || key.length < MIN_KEY) return [];
  const slots = [slotOf(place, `<key:${encoding}>`)];
  const bare = { slots, key, weight: place.weight * usualness(key.length) };
  if (isPart) {
    const isMisread =
      encoding === "base64" && /^[\da-f]+$/i.test(stored.slice(place.start, place.end));
    return USUAL_LENGTHS.includes(key.length) && !isMisread ? withSalts(stored, bare, true) : [];
  }
  const rest = weightOfRest(masked(stored), slots);
  const alone = { ...bare, weight: bare.weight * rest };
  return [
    ...withSalts(stored, bare, false),
    alone,
    ...joined(place, encoding, key, place.weight * rest),
    ...FIXED_SALTS.map((salt) => ({
      ...alone,
      salt: utf8(salt),
      stated: { salt },
      weight: alone.weight * 0.1,
    })),
  ];
}

function bcryptCuts(stored: string, { index, 0: { length }, 1: cost }: RegExpExecArray): Cut[] {
  const slots = [slotOf({ start: index, end: index + length }, "<bcrypt>")];
  const bare = { slots, key: NOTHING, bcryptCost: Number(cost), weight: 1 };
  return [{ ...bare, weight: weightOfRest(stored, slots) }, ...withSalts(stored, bare, false)];
}

/** Every cut of a hash, each once, the likeliest first. */
export function cutsOf(stored: string): Cut[] {
  const bcrypt = BCRYPT_TEXT.exec(stored);
  const tokens = tokensOf(masked(stored));
  const all = bcrypt
    ? bcryptCuts(stored, bcrypt)
    : [
        ...tokens.flatMap((token) => cutsAt(stored, token, false)),
        ...tokens.flatMap(partsOf).flatMap((part) => cutsAt(stored, part, true)),
      ];
  const cuts = new Map<string, Cut>();
  for (const cut of all.sort((a, b) => b.weight - a.weight)) {
    const name = JSON.stringify([cut.slots, cut.stated]);
    if (!cuts.has(name)) cuts.set(name, cut);
  }
  return [...cuts.values()];
}
