/** The options of the argon2 and @node-rs/argon2 packages. */
import {
  checkLimits,
  checkSalt,
  DEFAULTS,
  type Job,
  type Params,
  TYPES,
} from "../../argon2/params.ts";
import { type Input, toBytes } from "../../base/bytes.ts";
import { checkInteger, checkSize } from "../../base/checks.ts";
import { CONTROL } from "../../base/control.ts";
import { invalid } from "../../base/errors.ts";
import { readLimits } from "../../base/limits.ts";
import { randomSalt } from "../../base/salt.ts";
import type { Secret } from "../../base/secrets.ts";
import { MIN_KEY } from "../../base/unreadable.ts";
import { warnOnce } from "../../base/warn.ts";

/** The variants, as @node-rs/argon2 names them. */
export enum Algorithm {
  /** Its reads of memory depend on the password. */
  Argon2d = 0,
  /** They do not. */
  Argon2i = 1,
  /** Half a pass of the second, and then the first. It is the default. */
  Argon2id = 2,
}

/** The versions, as @node-rs/argon2 names them. */
export enum Version {
  /** Version 16. */
  V0x10 = 0,
  /** Version 19, which is the default. */
  V0x13 = 1,
}

/** How a password is hashed. `verify` takes the same object, and uses its `secret` and its limits. */
export interface Options {
  /** The memory in KiB. The default is 65536, which is 64 MiB. */
  memoryCost?: number;
  /** The passes over that memory. The default is 3. */
  timeCost?: number;
  /** The lanes. They change the hash, and run on idle cores where memory can be shared. The default is 4. */
  parallelism?: number;
  /** The variant. The default is `argon2id`. */
  type?: 0 | 1 | 2;
  /** Another name for `type`. */
  algorithm?: Algorithm;
  /** 16 or 19, or a {@link Version}. The default is 19. */
  version?: number;
  /** The bytes of key, from 10. The default is 32. */
  hashLength?: number;
  /** Another name for `hashLength`. */
  outputLen?: number;
  /** At least 8 bytes. The default is 16 random ones. */
  salt?: Uint8Array;
  /** A key of the server's, which the hash does not hold. `verify` needs it too. */
  secret?: Uint8Array;
  /** Bytes that go into the key, and that the hash holds. */
  associatedData?: Uint8Array;
  /** The most memory in bytes. The default is 1 GiB, or 96 MiB on Cloudflare. */
  maxmem?: number;
  /** The most that `memoryCost` times `timeCost` may be. The default is 2^22. */
  maxwork?: number;
}

const NAMES = [
  ...["memoryCost", "timeCost", "parallelism", "type", "algorithm", "version", "hashLength"],
  ...["outputLen", "salt", "secret", "associatedData", "raw", "maxmem", "maxwork"],
];

/** Many programs have `hash(password, 10)`, which the argon2 package takes for no options. */
const isLeftFromBcrypt = (options: unknown): boolean =>
  typeof options === "number" || (typeof options === "string" && /^(\d+$|\$2)/.test(options));

/** Returns the options. Both packages ignore an unknown one, so it gets a warning and no error. */
export function checkOptions<T extends Options>(options: T | null | undefined): Partial<T> {
  if (options === undefined || options === null) return {};
  if (isLeftFromBcrypt(options)) {
    warnOnce("Argon2's options are an object, so bcrypt's cost or salt in their place is ignored");
    return {};
  }
  if (typeof options !== "object") throw invalid("options must be an object");
  for (const name of Object.keys(options)) {
    if (!NAMES.includes(name) && !CONTROL.includes(name))
      warnOnce(`Argon2 has no option "${name}", so it is ignored`);
  }
  return options;
}

/** For the sync functions, which may be given the same object as the async ones. */
export function warnOfControl(options: Options | null | undefined): void {
  for (const name of Object.keys(options ?? {})) {
    if (CONTROL.includes(name)) warnOnce(`Argon2's sync functions ignore the option "${name}"`);
  }
}

/** The argon2 package takes digits, as from the environment, for a number. */
const integer = (value: unknown, name: string, min: number, max: number): number =>
  checkInteger(typeof value === "string" && /^\d+$/.test(value) ? +value : value, name, min, max);

function either(given: Options, first: keyof Options, second: keyof Options): unknown {
  const value = given[first] ?? given[second];
  if (value !== (given[second] ?? value)) throw invalid(`${first} and ${second} differ: pass one`);
  return value;
}

/** A copy of an option that is bytes. Neither package takes text, which might be meant as hex. */
export function bytesOption(
  given: Options,
  name: "salt" | "secret" | "associatedData",
): Uint8Array | undefined {
  const value = given[name];
  if (value === undefined || value === null) return undefined;
  if (!ArrayBuffer.isView(value)) throw invalid(`${name} must be a Buffer or a Uint8Array`);
  return toBytes(value, name);
}

/** Checks the three costs, each by `read`. */
export function checkCosts(
  given: Pick<Options, "memoryCost" | "timeCost" | "parallelism">,
  read: typeof integer,
): Pick<Params, "m" | "t" | "p"> {
  const p = read(given.parallelism, "parallelism", 1, 2 ** 24 - 1);
  const t = read(given.timeCost, "timeCost", 1, 2 ** 32 - 1);
  const memory = "memoryCost, which is in KiB and needs 8 for each lane of parallelism,";
  return { m: read(given.memoryCost, memory, 8 * p, 2 ** 32 - 1), t, p };
}

/** The costs and the version that options ask for. */
export function readCosts(given: Options): Pick<Params, "m" | "t" | "p" | "version"> {
  const filled = {
    memoryCost: given.memoryCost ?? DEFAULTS.m,
    timeCost: given.timeCost ?? DEFAULTS.t,
    parallelism: given.parallelism ?? DEFAULTS.p,
  };
  const costs = checkCosts(filled, integer);
  const version = ({ 0: 16, 1: 19, 16: 16, 19: 19 } as const)[given.version ?? 19];
  if (typeof version !== "number") throw invalid("version must be 16 or 19, or one of Version");
  return { ...costs, version };
}

/** The job of hashing a password under these options. */
export function jobFor(
  password: string | Uint8Array,
  options: Options | null | undefined,
  secret: Secret,
): Job {
  const given = checkOptions(options);
  const costs = readCosts(given);
  const type = TYPES[integer(either(given, "type", "algorithm") ?? 2, "type (algorithm)", 0, 2)];
  const length = either(given, "hashLength", "outputLen") ?? DEFAULTS.keyLength;
  const keyLength = integer(length, "hashLength (outputLen)", MIN_KEY, Infinity);
  checkSize(keyLength, "hashLength (outputLen)");
  checkLimits(costs, readLimits(given));
  const salt = bytesOption(given, "salt") ?? randomSalt(DEFAULTS.saltLength);
  checkSalt(salt);
  const data = bytesOption(given, "associatedData");
  return { ...costs, type, keyLength, salt, data, ...secretsFor(password, given, secret) };
}

/** Copies of a password and of the `secret` option, which are wiped when the call ends. */
export function secretsFor(
  password: Input,
  given: Options,
  secret: Secret,
): Pick<Job, "password" | "secret"> {
  const bytes = secret(toBytes(password, "password"));
  const key = bytesOption(given, "secret");
  return { password: bytes, secret: key && secret(key) };
}
