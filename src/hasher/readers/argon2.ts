/** Argon2 hashes in PHC form, alone or as Django and Spring mark them. */
import { derive } from "../../argon2/backends.ts";
import { checkLanes, checkLimits, MAX_WORK } from "../../argon2/params.ts";
import { type Fields, readHash } from "../../argon2/text.ts";
import { orFault, UniscryptError } from "../../base/errors.ts";
import { malformed, unreadable } from "../../base/unreadable.ts";
import { storedLimits } from "../../stored/limits.ts";
import { ARGON2 } from "../../stored/marks.ts";
import type { HashSettings } from "../../stored/options.ts";
import { checkOtherCost, comparing, type Keyed, type OldHash } from "./old-hash.ts";

/** What a program has said of Argon2: whether to read it, and the memory and work of its own hashes. */
export type Argon2Hints = { argon2?: boolean; argon2Bytes?: number; argon2Work?: number };

/** Costs, as a reading gives them. */
export const argon2Costs = ({ m, t, p }: Pick<Fields, "m" | "t" | "p">): string =>
  `m=${m},t=${t},p=${p}`;

/** Checks a hash's fields against the limits, which stretch to the program's own costs. */
export function argon2Keyed(
  { key, ...params }: Fields,
  settings: HashSettings,
  { argon2Bytes = 0, argon2Work = 0 }: Argon2Hints,
): Keyed {
  const { m, t, p, salt } = params;
  const maxmem = Math.max(storedLimits(settings).maxmem, argon2Bytes);
  checkLimits(params, { maxmem, maxwork: Infinity });
  checkOtherCost("Argon2 work m*t", m * t, Math.max(MAX_WORK, argon2Work));
  checkLanes(p, settings.limits.maxwork);
  return {
    key,
    salt,
    derive: (password, call) => derive(call, { ...params, password, keyLength: key.length }),
  };
}

/** Reads an Argon2 hash. `undefined` if it is not one; an error unless it is wanted and sound. */
export function readArgon2(
  text: string,
  settings: HashSettings,
  hints: Argon2Hints,
): OldHash | undefined {
  const hash = ARGON2.exec(text)?.[1];
  if (!hash) return undefined;
  if (!hints.argon2) {
    throw new UniscryptError(
      "UNSUPPORTED_HASH",
      "the stored hash is Argon2, not scrypt: to read it, pass previous.argon2: true or previous.verify",
    );
  }
  // The login drops these itself, in the way that keeps a false from becoming a rejection.
  if (hash.endsWith("\0")) throw malformed("it ends in a NUL");
  const fields = readHash(hash) as Fields;
  const keyed = orFault(() => argon2Keyed(fields, settings, hints));
  if (keyed instanceof UniscryptError) {
    // Programs rely on these two kinds never rejecting, so one that is over a limit is unreadable.
    const neverRejects = hash.includes("keyid=") || fields.m < 8 * fields.p;
    throw neverRejects ? unreadable(`cannot be checked: ${keyed.message}`) : keyed;
  }
  // The reading is not `keyed`, since that would let a layout which also fits have it wrapped.
  const { matches } = comparing(keyed);
  const readings = [{ costs: argon2Costs(fields), matches }];
  const isStandard = fields.type === "argon2id" && fields.version === 19;
  const standard = isStandard
    ? { ...fields, algorithm: "argon2id" as const, text: hash }
    : undefined;
  return { layout: fields.type, readings, standard, needs: { setting: "previous.argon2" } };
}
