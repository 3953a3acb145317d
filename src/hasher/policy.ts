/** A policy as a program states it, and the checks that stop a wrong one at the program's start. */
import { checkLimits } from "../argon2/params.ts";
import { type Input, toBytes } from "../base/bytes.ts";
import { checkInteger, checkOptions, checkString } from "../base/checks.ts";
import { invalid, overLimit } from "../base/errors.ts";
import type { Secret } from "../base/secrets.ts";
import { MAX_COST } from "../bcrypt/text.ts";
import { checkWritable } from "../stored/hash.ts";
import { ALIASES, type HashOptions, type HashSettings, readSettings } from "../stored/options.ts";
import type { Algorithm, AlgorithmName } from "./algorithms/algorithm.ts";
import { type Argon2idOptions, argon2id, readCosts } from "./algorithms/argon2id.ts";
import { type BcryptOptions, bcrypt } from "./algorithms/bcrypt.ts";
import { scrypt } from "./algorithms/scrypt.ts";
import { type CheckedPolicy, isCurrentUnder, LIST_PLAIN_BCRYPT } from "./checked-policy.ts";
import { type Previous, readPrevious } from "./previous.ts";

/** The options that every algorithm takes. */
type Shared = Pick<HashOptions, "onUnreadable" | "maxmem" | "maxwork"> & {
  /** A secret that is appended to every password. `undefined`, as from an unset variable, is an error. */
  pepper?: Input;
  /** What old hashes need in order to be read. Argon2 and crypt(3) are read with no setting. */
  previous?: Previous<string | Uint8Array>;
  /** A framework's mark before a bcrypt or Argon2 hash, such as `{bcrypt}` for Spring. */
  prefix?: string;
};

/** How a program stores passwords. Less its secrets and hooks, it is JSON. */
export type Policy = Shared &
  (
    | ({ algorithm?: "argon2id" } & Argon2idOptions)
    | ({ algorithm: "bcrypt" } & BcryptOptions)
    | ({ algorithm: "scrypt" } & HashOptions)
  );

type Given = Shared & Argon2idOptions & BcryptOptions & HashOptions & { algorithm?: unknown };

const SHARED = ["algorithm", "pepper", "previous", "prefix", "onUnreadable", "maxmem", "maxwork"];

/** The names of each algorithm's own options. */
export const OWN_OPTIONS: Record<AlgorithmName, readonly string[]> = {
  argon2id: ["memoryCost", "timeCost", "parallelism"],
  bcrypt: ["cost", "minor"],
  scrypt: [...ALIASES.flat(), "hashlength", "saltlength", "format", "normalize", "strict"],
};

/** A longer one would leave too little of bcrypt's 72 bytes for passwords. */
const MOST_BCRYPT_PEPPER = 32;

type Make = (given: Given, settings: HashSettings, pepperBytes: number) => Algorithm;

/** For each algorithm, the function that checks its own options. */
const MAKERS: Record<AlgorithmName, Make> = {
  argon2id(given, { limits }) {
    const costs = readCosts(given);
    checkLimits(costs, limits);
    return argon2id(costs, given.prefix);
  },
  bcrypt({ cost, minor, prefix }, settings, pepperBytes) {
    if (cost !== undefined && checkInteger(cost, "cost", 4) > MAX_COST) {
      throw overLimit(`cost must be at most ${MAX_COST}: each one more doubles the time`);
    }
    if (![undefined, "a", "b", "y"].includes(minor)) throw invalid('minor must be "a", "b" or "y"');
    if (pepperBytes > MOST_BCRYPT_PEPPER) {
      throw invalid(
        `with bcrypt, pepper must be at most ${MOST_BCRYPT_PEPPER} bytes, since it and the password share 72: shorten it, or use Argon2id`,
      );
    }
    return bcrypt({ cost, minor }, settings, prefix);
  },
  scrypt({ prefix, cost = Infinity }, settings) {
    if (cost <= MAX_COST) {
      throw invalid(
        "under scrypt, cost is N, and this one looks like bcrypt's: pass N, such as 32768",
      );
    }
    if (prefix) throw invalid("prefix is for bcrypt and Argon2id: for scrypt, choose a format");
    checkWritable(settings);
    return scrypt(settings);
  },
};

/** Returns the algorithm that a policy names, if all of its options are that algorithm's. */
function checkNames(policy: Policy | undefined): { name: AlgorithmName; given: Given } {
  const names = Object.keys(OWN_OPTIONS) as AlgorithmName[];
  const all = new Set([...SHARED, ...names.flatMap((each) => OWN_OPTIONS[each])]);
  const given = checkOptions(policy as Given, Array.from(all), "the policy");
  const name = names.find((each) => each === (given.algorithm ?? "argon2id"));
  if (!name) throw invalid('algorithm must be "argon2id", "bcrypt" or "scrypt"');
  for (const option of Object.keys(given)) {
    if (SHARED.includes(option) || OWN_OPTIONS[name].includes(option)) continue;
    const owners = names.filter((each) => OWN_OPTIONS[each].includes(option)).join(" and ");
    throw invalid(
      `${option} is an option of ${owners}, and the algorithm is ${name}: change that, or use ${OWN_OPTIONS[name].join(", ")}`,
    );
  }
  return { name, given };
}

function checkIsSet(options: object | undefined, key: string, name: string): void {
  if (Object.entries(options ?? {}).some(([each, value]) => each === key && value === undefined)) {
    throw invalid(
      `${name} is undefined, as from a variable that is not set: set it, or leave it out`,
    );
  }
}

/** Refuses a policy under which a hash that it writes would not verify. */
function checkReadsItself(policy: CheckedPolicy): void {
  const { algorithm, previous } = policy;
  const decoy = algorithm.decoy() ?? "";
  if (!isCurrentUnder(decoy, { ...policy, previous: { ...previous, layouts: [] } })) {
    const marks =
      algorithm.name === "bcrypt" ? '"{bcrypt}" or "bcrypt$"' : '"{argon2}" or "argon2"';
    throw invalid(`prefix must be a mark that is read before ${algorithm.name}, such as ${marks}`);
  }
  if (!isCurrentUnder(decoy, policy)) {
    throw invalid(`a layout in previous.layouts would refuse every new hash: ${LIST_PLAIN_BCRYPT}`);
  }
  const isTaken = (): boolean => {
    try {
      return !!previous.read?.(decoy);
    } catch {
      return true;
    }
  };
  if (isTaken())
    throw invalid("previous.read must return undefined for the hashes that are written");
}

/**
 * Checks a policy, and copies its secrets, which it marks with `secret`. It does no hashing.
 *
 * @throws `INVALID_ARGUMENT`, or `LIMIT_EXCEEDED` for costs over a limit.
 */
export function readPolicy(policy: Policy | undefined, secret: Secret): CheckedPolicy {
  const { name, given } = checkNames(policy);
  checkIsSet(given, "pepper", "pepper");
  for (const key of ["pepper", "peppers"]) checkIsSet(given.previous, key, `previous.${key}`);
  const { algorithm: _name, pepper: text, previous: old, prefix, ...rest } = given;
  if (prefix !== undefined) checkString(prefix, "prefix");
  // Under another algorithm, scrypt's hashes are read and wrapped under its defaults.
  const { maxmem, maxwork, onUnreadable } = rest;
  const settings = readSettings(name === "scrypt" ? rest : { maxmem, maxwork, onUnreadable });
  const pepper = text === undefined ? undefined : secret(toBytes(text, "pepper"));
  const algorithm = MAKERS[name](given, settings, pepper?.length ?? 0);
  const previous = {
    ...readPrevious(old, secret),
    argon2: old?.argon2 ?? true,
    crypt: old?.crypt ?? true,
    ...algorithm.hints,
  };
  const checked = { algorithm, settings, previous, pepper };
  checkReadsItself(checked);
  return checked;
}
