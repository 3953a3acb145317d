/** Argon2 hashes in PHC form, alone or as Django and Spring mark them. */
import { derive } from "../../argon2/backends.ts";
import { checkLanes, checkLimits, MAX_WORK } from "../../argon2/params.ts";
import { type Fields, readHash } from "../../argon2/text.ts";
import { equalBytes } from "../../base/bytes.ts";
import { UniscryptError } from "../../base/errors.ts";
import { malformed } from "../../base/unreadable.ts";
import { storedLimits } from "../../stored/limits.ts";
import { ARGON2 } from "../../stored/marks.ts";
import type { HashSettings } from "../../stored/options.ts";
import { checkOtherCost, type OldHash, type Reading } from "./old-hash.ts";

/** What a program has said of Argon2: whether to read it, and the memory of the hashes that it writes. */
export type Argon2Hints = { argon2?: boolean; argon2Bytes?: number };

/** Costs, as a reading gives them. */
export const argon2Costs = ({ m, t, p }: Pick<Fields, "m" | "t" | "p">): string =>
  `m=${m},t=${t},p=${p}`;

function argon2Reading({ key, ...params }: Fields, maxmem: number, maxwork?: number): Reading {
  const { m, t, p } = params;
  checkLimits(params, { maxmem, maxwork: Infinity });
  checkOtherCost("Argon2 work m*t", m * t, MAX_WORK);
  checkLanes(p, maxwork);
  return {
    costs: argon2Costs(params),
    matches: async (password, call) =>
      equalBytes(await derive(call, { ...params, password, keyLength: key.length }), key),
  };
}

/** Reads an Argon2 hash. `undefined` if it is not one; an error unless it is `wanted` and sound. */
export function readArgon2(
  text: string,
  settings: HashSettings,
  { argon2: wanted, argon2Bytes = 0 }: Argon2Hints,
): OldHash | undefined {
  const hash = ARGON2.exec(text)?.[1];
  if (!hash) return undefined;
  if (!wanted) {
    throw new UniscryptError(
      "UNSUPPORTED_HASH",
      "the stored hash is Argon2, not scrypt: to read it, pass previous.argon2: true or previous.verify",
    );
  }
  // The login drops these itself, in the way that keeps a false from becoming a rejection.
  if (hash.endsWith("\0")) throw malformed("it ends in a NUL");
  const fields = readHash(hash) as Fields;
  const maxmem = Math.max(storedLimits(settings).maxmem, argon2Bytes);
  const readings = [argon2Reading(fields, maxmem, settings.limits.maxwork)];
  const standard = fields.type === "argon2id" && fields.version === 19 ? "argon2id" : undefined;
  return { layout: fields.type, readings, standard, needs: { setting: "previous.argon2" } };
}
