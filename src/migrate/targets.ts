/** The `upgrade` option: what a current hash is, and so what an upgrade writes. */
import { derive as deriveArgon2 } from "../argon2/backends.ts";
import { checkLanes, checkLimits, DEFAULTS, MAX_WORK } from "../argon2/params.ts";
import { writeHash as writeArgon2 } from "../argon2/text.ts";
import { checkInteger, checkOptions } from "../base/checks.ts";
import { invalid } from "../base/errors.ts";
import { randomSalt } from "../base/salt.ts";
import { derive as deriveBcrypt } from "../bcrypt/backends.ts";
import { BCRYPT_BYTES, USUAL } from "../bcrypt/input.ts";
import { KEY_BYTES, MAX_COST, SALT_BYTES, writeHash as writeBcrypt } from "../bcrypt/text.ts";
import type { Call } from "../pool/call.ts";
import { filler } from "../stored/decoy.ts";
import type { HashSettings } from "../stored/options.ts";
import { argon2Costs } from "../hasher/readers/argon2.ts";
import { bcryptCosts } from "../hasher/readers/bcrypt.ts";
import type { OldHash } from "../hasher/readers/old-hash.ts";

/** What an upgrade writes: nothing, or another algorithm. Left out, it is scrypt. */
export type Upgrade =
  | false
  | { algorithm: "argon2id"; memoryCost?: number; timeCost?: number; parallelism?: number }
  | { algorithm: "bcrypt"; cost?: number };

/** An algorithm other than scrypt, at its costs, as the current one. */
export type Target = {
  algorithm: NonNullable<OldHash["standard"]>;
  /** As a reading gives them. */
  costs: string;
  /** The memory of one hash. */
  bytes: number;
  /** A made-up hash of this kind. */
  decoy: string;
  /** A new hash of some bytes, or `undefined` if the algorithm would not take them all. */
  hash(call: Call, password: Uint8Array): Promise<string | undefined>;
};

function argon2Target(
  upgrade: Extract<Upgrade, { algorithm: "argon2id" }>,
  { limits }: HashSettings,
): Target {
  const given = checkOptions(
    upgrade,
    ["algorithm", "memoryCost", "timeCost", "parallelism"],
    "upgrade",
  );
  const p = checkInteger(given.parallelism ?? DEFAULTS.p, "upgrade.parallelism", 1);
  const t = checkInteger(given.timeCost ?? DEFAULTS.t, "upgrade.timeCost", 1);
  const m = checkInteger(given.memoryCost ?? DEFAULTS.m, "upgrade.memoryCost, in KiB,", 8 * p);
  // A login must be able to run what is written, and `maxwork` is for scrypt's.
  checkInteger(m * t, "upgrade.memoryCost times timeCost", 1, MAX_WORK);
  checkLimits({ m, t, p }, { maxmem: limits.maxmem, maxwork: Infinity });
  checkLanes(p, limits.maxwork);
  const params = { type: "argon2id", version: 19, m, t, p } as const;
  const { saltLength, keyLength } = DEFAULTS;
  return {
    algorithm: "argon2id",
    costs: argon2Costs(params),
    bytes: 1024 * m,
    decoy: writeArgon2({ ...params, salt: filler(saltLength) }, filler(keyLength)),
    async hash(call, password) {
      const job = { ...params, salt: randomSalt(saltLength), password, keyLength };
      return writeArgon2(job, await deriveArgon2(call, job));
    },
  };
}

function bcryptTarget(upgrade: Extract<Upgrade, { algorithm: "bcrypt" }>): Target {
  const { cost = 12 } = checkOptions(upgrade, ["algorithm", "cost"], "upgrade");
  const params = { minor: "b", cost: checkInteger(cost, "upgrade.cost", 4, MAX_COST) };
  return {
    algorithm: "bcrypt",
    costs: bcryptCosts(params),
    bytes: 0,
    decoy: writeBcrypt({ ...params, salt: filler(SALT_BYTES) }, filler(KEY_BYTES)),
    async hash(call, password) {
      if (password.length >= BCRYPT_BYTES) return undefined;
      const setting = { ...params, salt: randomSalt(SALT_BYTES) };
      const key = await deriveBcrypt(call, call.secret(USUAL.input(password, setting)), setting);
      return key && writeBcrypt(setting, key);
    },
  };
}

/** Checks the option. It is `undefined` where a current hash is scrypt's. */
export function readTarget(
  upgrade: Upgrade | undefined,
  settings: HashSettings,
): Target | undefined {
  if (upgrade === undefined || upgrade === false) return undefined;
  if (upgrade?.algorithm === "argon2id") return argon2Target(upgrade, settings);
  if (upgrade?.algorithm === "bcrypt") return bcryptTarget(upgrade);
  throw invalid(
    'upgrade must be false, { algorithm: "argon2id" } or { algorithm: "bcrypt" }: leave it out for scrypt',
  );
}

/** Whether a hash is of a target's algorithm and costs. */
export const isOnTarget = ({ standard, readings }: OldHash, target: Target): boolean =>
  standard === target.algorithm && readings[0].costs === target.costs;
