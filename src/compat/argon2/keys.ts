/** Keys for vaults and wallets. A slip must not give another key, so nothing is ignored or coerced. */
import { checkLimits, checkSalt, type Job, MIN_KEY_LENGTH, TYPES } from "../../argon2/params.ts";
import { type Bytes, type Input, toBytes } from "../../base/bytes.ts";
import { checkInteger, checkOptions, checkSize, MIB } from "../../base/checks.ts";
import { CONTROL, type Control } from "../../base/control.ts";
import { invalid } from "../../base/errors.ts";
import { defaultMaxmem, readLimits } from "../../base/limits.ts";
import type { Secret } from "../../base/secrets.ts";
import { onEdge } from "../../host/globals.ts";
import { bytesOption, checkCosts, secretsFor } from "./options.ts";
import { copyOfKey, runAsync, runSync } from "./run.ts";

/** How a key is derived. All but the two limits change the key, so store them beside the salt. */
export type KeyOptions = {
  /** The memory in KiB, from 8 for each lane. */
  memoryCost: number;
  /** The passes over that memory. */
  timeCost: number;
  /** The lanes. */
  parallelism: number;
  /** The bytes of key, from 4. */
  hashLength: number;
  /** `argon2d`, `argon2i` or `argon2id`. If it is left out, it is `argon2id`. */
  type?: 0 | 1 | 2;
  /** 16 or 19. If it is left out, it is 19. */
  version?: number;
  /** The secret value K of RFC 9106. */
  secret?: Uint8Array;
  /** The associated data X of RFC 9106. */
  associatedData?: Uint8Array;
  /** The most memory in bytes. The default is 2 GiB, or 96 MiB on Cloudflare. */
  maxmem?: number;
  /** The most that `memoryCost` times `timeCost` may be. By default there is no such limit. */
  maxwork?: number;
};

const REQUIRED = ["memoryCost", "timeCost", "parallelism", "hashLength"] as const;
const OPTIONAL = ["type", "version", "secret", "associatedData"] as const;

/** Our names, each with what other packages call it. */
const OTHER_NAMES = {
  "memoryCost, which is in KiB": ["m", "mem", "memory", "memorySize", "memLimit", "memlimit"],
  timeCost: ["t", "time", "iterations", "passes", "opsLimit", "opslimit"],
  parallelism: ["p", "lanes"],
  hashLength: ["dkLen", "hashLen", "keyLength", "outputLen", "tagLength"],
  type: ["algorithm"],
  secret: ["key"],
  associatedData: ["ad", "personalization"],
};

/** The first choice of RFC 9106 needs all of it. */
const MAXMEM = 2048 * MIB;

/** Other functions take one object, or a signal last. Such a call must not lose a part in silence. */
function checkShape([, , options, ...more]: unknown[]): void {
  if (options === undefined || more.some((each) => each !== undefined)) {
    throw invalid(
      `pass three arguments: the password, the salt, and one object with ${REQUIRED.join(", ")} and any other options`,
    );
  }
}

function checkNames(options: KeyOptions, extra: readonly string[]): void {
  for (const [ours, theirs] of Object.entries(OTHER_NAMES)) {
    const other = Object.keys(options ?? {}).find((name) => theirs.includes(name));
    if (other) throw invalid(`unknown option "${other}": use ${ours}`);
  }
  const given = checkOptions(options, [...REQUIRED, ...OPTIONAL, "maxmem", "maxwork", ...extra]);
  const missing = REQUIRED.filter((name) => given[name] === undefined);
  if (missing.length)
    throw invalid(`options must have ${missing.join(", ")}: a key has no defaults`);
  // A misspelt constant, or a setting that is not set, would otherwise give another key.
  const empty = OPTIONAL.find((name) => name in given && (given[name] ?? null) === null);
  if (empty) throw invalid(`${empty} has no value: give it one, or leave it out`);
  const text = [...REQUIRED, "version" as const].find((name) => typeof given[name] === "string");
  if (text) throw invalid(`${text} must be a number, and not a string`);
}

function variantOf({ type = 2, version = 19 }: KeyOptions): Pick<Job, "type" | "version"> {
  if (type !== 0 && type !== 1 && type !== 2) {
    throw invalid(
      "type must be 0, 1 or 2, which this entry exports as argon2d, argon2i and argon2id",
    );
  }
  if (version !== 16 && version !== 19) throw invalid("version must be 16 or 19");
  return { type: TYPES[type], version };
}

function jobFor(args: [Input, Input, KeyOptions], extra: readonly string[], secret: Secret): Job {
  const [password, salt, options] = args;
  checkShape(args);
  checkNames(options, extra);
  const costs = checkCosts(options, checkInteger);
  const keyLength = checkInteger(options.hashLength, "hashLength", MIN_KEY_LENGTH);
  checkSize(keyLength, "hashLength");
  // On Cloudflare, an error is better than a Worker that is ended for its memory.
  const { maxmem = onEdge() ? defaultMaxmem() : MAXMEM, maxwork = Infinity } = readLimits(options);
  checkLimits(costs, { maxmem, maxwork });
  const job = {
    ...costs,
    ...variantOf(options),
    ...secretsFor(password, options, secret),
    keyLength,
    salt: secret(toBytes(salt, "salt")),
    data: bytesOption(options, "associatedData"),
  };
  checkSalt(job.salt);
  return job;
}

/**
 * Derives a key, off the calling thread where it can. Text is encoded as UTF-8, and not normalised.
 *
 * @throws By rejecting: `INVALID_ARGUMENT` for bad input or an unknown or missing option,
 * `LIMIT_EXCEEDED`, `OUT_OF_MEMORY`, `BUSY`, `CANCELLED`, or the reason of its signal.
 * @example
 * ```ts
 * const costs = { memoryCost: 65536, timeCost: 3, parallelism: 4, hashLength: 32 };
 * const key = await deriveKey("correct horse", salt, { ...costs, signal, onProgress });
 * ```
 */
export function deriveKey(
  ...args: [password: Input, salt: Input, options: KeyOptions & Control]
): Promise<Bytes> {
  return runAsync(args[2], copyOfKey, (secret) => jobFor(args, CONTROL, secret));
}

/** {@link deriveKey}, blocking the calling thread. It takes no `signal` and no `onProgress`. */
export function deriveKeySync(...args: [password: Input, salt: Input, options: KeyOptions]): Bytes {
  return runSync(undefined, copyOfKey, (secret) => jobFor(args, [], secret));
}
