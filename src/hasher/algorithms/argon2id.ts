/** Argon2id as a policy's algorithm. Other software must be able to check it, so text is not normalised. */
import { derive } from "../../argon2/backends.ts";
import { DEFAULTS } from "../../argon2/params.ts";
import { writeHash } from "../../argon2/text.ts";
import { checkInteger } from "../../base/checks.ts";
import { randomSalt } from "../../base/salt.ts";
import { secretCopy } from "../../base/secret-bytes.ts";
import { filler } from "../../stored/decoy.ts";
import { argon2Costs } from "../readers/argon2.ts";
import type { OldHash, Standard } from "../readers/old-hash.ts";
import { argon2idCosts } from "../wrapped/outer.ts";
import { type Algorithm, standsAfter } from "./algorithm.ts";

/** Argon2id's own options. */
export type Argon2idOptions = {
  /** The memory in KiB. The default is 65536, which is 64 MiB. */
  memoryCost?: number;
  /** The passes over that memory. The default is 3. */
  timeCost?: number;
  /** The lanes. The default is 4. */
  parallelism?: number;
};

/** Checked costs, and whether the program stated any that bear on the strength. */
type Costs = { m: number; t: number; p: number; areStated: boolean };

/** Checks the costs, but not against the limits. An error puts `path` before an option's name. */
export function readCosts(
  { memoryCost, timeCost, parallelism }: Argon2idOptions,
  path = "",
): Costs {
  const p = checkInteger(parallelism ?? DEFAULTS.p, `${path}parallelism`, 1);
  const t = checkInteger(timeCost ?? DEFAULTS.t, `${path}timeCost`, 1);
  const m = checkInteger(memoryCost ?? DEFAULTS.m, `${path}memoryCost, in KiB,`, 8 * p);
  return { m, t, p, areStated: memoryCost !== undefined || timeCost !== undefined };
}

const ownOf = ({ standard }: OldHash): Extract<Standard, { algorithm: "argon2id" }> | undefined =>
  standard?.algorithm === "argon2id" ? standard : undefined;

/** The algorithm, at costs that are within the limits. */
export function argon2id({ m, t, p, areStated }: Costs, prefix?: string): Algorithm {
  const params = { type: "argon2id", version: 19, m, t, p } as const;
  const { saltLength, keyLength } = DEFAULTS;
  const write = (salt: Uint8Array, key: Uint8Array): string =>
    (prefix ?? "") + writeHash({ ...params, salt }, key);
  const hasCosts = (hash: OldHash): boolean =>
    !!ownOf(hash) && hash.readings[0].costs === argon2Costs(params);
  return {
    name: "argon2id",
    costOptions: "memoryCost and timeCost",
    form: false,
    hints: { argon2: true, argon2Bytes: 1024 * m, argon2Work: m * t },
    wrapCosts: argon2idCosts(params),
    mayHaveWritten: (hash) => !!ownOf(hash),
    hasCosts,
    isCurrent(hash, text) {
      const own = ownOf(hash);
      const isFull = !!own && own.salt.length >= saltLength && own.key.length >= keyLength;
      return isFull && hasCosts(hash) && standsAfter(text, own.text, prefix);
    },
    wouldWeaken(hash) {
      const own = ownOf(hash);
      return !areStated && !!own && m <= own.m && m * t < own.m * own.t;
    },
    decoy: () => write(filler(saltLength), filler(keyLength)),
    async hash(call, { typed }, pepper) {
      const password = call.secret(secretCopy(typed, pepper));
      const salt = randomSalt(saltLength);
      return write(salt, await derive(call, { ...params, salt, password, keyLength }));
    },
  };
}
