/** Argon2 hashes in PHC form, alone or as Django and Spring mark them. */
import { derive } from "../../argon2/derive.ts";
import { checkLimits, MAX_WORK } from "../../argon2/params.ts";
import { ARGON2_START, type Fields, readHash } from "../../argon2/text.ts";
import { equalBytes } from "../../bytes.ts";
import { UniscryptError } from "../../errors.ts";
import { storedLimits } from "../../stored/limits.ts";
import type { HashSettings } from "../../stored/options.ts";
import { checkOtherCost, type OldHash, type Reading } from "./old-hash.ts";

const MARK = /^(?:argon2|\{argon2[^{}]*\})/;

function argon2Reading({ key, ...params }: Fields, settings: HashSettings): Reading {
  const { m, t, p } = params;
  checkLimits(params, { maxmem: storedLimits(settings).maxmem, maxwork: Infinity });
  checkOtherCost("Argon2 work m*t", m * t, MAX_WORK);
  return {
    costs: `m=${m},t=${t},p=${p}`,
    matches: async (password, call) =>
      equalBytes(await derive(call, { ...params, password, keyLength: key.length }), key),
  };
}

/** Reads an Argon2 hash. `undefined` if it is not one; an error unless it is `wanted` and sound. */
export function readArgon2(
  text: string,
  settings: HashSettings,
  wanted = false,
): OldHash | undefined {
  const hash = text.replace(MARK, "");
  if (!ARGON2_START.test(hash)) return undefined;
  if (!wanted) {
    throw new UniscryptError(
      "UNSUPPORTED_HASH",
      "the stored hash is Argon2, not scrypt: to replace it, pass previous.argon2: true or previous.verify",
    );
  }
  const fields = readHash(hash) as Fields;
  const readings = [argon2Reading(fields, settings)];
  return { layout: fields.type, readings, needs: { setting: "previous.argon2" } };
}
