/** The `upgrade` option: what a current hash is, and so what an upgrade writes. */
import { checkLanes, checkLimits, MAX_WORK } from "../argon2/params.ts";
import { checkInteger, checkOptions } from "../base/checks.ts";
import { invalid } from "../base/errors.ts";
import { MAX_COST } from "../bcrypt/text.ts";
import type { Algorithm } from "../hasher/algorithms/algorithm.ts";
import { argon2id, readCosts } from "../hasher/algorithms/argon2id.ts";
import { bcrypt } from "../hasher/algorithms/bcrypt.ts";
import { scrypt } from "../hasher/algorithms/scrypt.ts";
import type { HashSettings } from "../stored/options.ts";

/** What an upgrade writes: nothing, or another algorithm. Left out, it is scrypt. */
export type Upgrade =
  | false
  | { algorithm: "argon2id"; memoryCost?: number; timeCost?: number; parallelism?: number }
  | { algorithm: "bcrypt"; cost?: number };

function named(upgrade: Upgrade | undefined, settings: HashSettings): Algorithm {
  if (upgrade === undefined || upgrade === false) return scrypt(settings);
  if (upgrade?.algorithm === "argon2id") {
    const names = ["algorithm", "memoryCost", "timeCost", "parallelism"];
    const costs = readCosts(checkOptions(upgrade, names, "upgrade"), "upgrade.");
    // A login must be able to run what is written, and `maxwork` is for scrypt's.
    checkInteger(costs.m * costs.t, "upgrade.memoryCost times timeCost", 1, MAX_WORK);
    checkLimits(costs, { maxmem: settings.limits.maxmem, maxwork: Infinity });
    checkLanes(costs.p, settings.limits.maxwork);
    return argon2id(costs);
  }
  if (upgrade?.algorithm === "bcrypt") {
    const { cost } = checkOptions(upgrade, ["algorithm", "cost"], "upgrade");
    if (cost !== undefined) checkInteger(cost, "upgrade.cost", 4, MAX_COST);
    return bcrypt({ cost }, settings);
  }
  throw invalid(
    'upgrade must be false, { algorithm: "argon2id" } or { algorithm: "bcrypt" }: leave it out for scrypt',
  );
}

/** Checks the option. Unlike a hasher, it judges a hash by its algorithm and its costs alone. */
export function readTarget(upgrade: Upgrade | undefined, settings: HashSettings): Algorithm {
  const algorithm = named(upgrade, settings);
  return { ...algorithm, mayHaveWritten: algorithm.hasCosts, isCurrent: algorithm.hasCosts };
}
