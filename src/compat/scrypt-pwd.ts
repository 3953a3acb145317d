/**
 * The API of the scrypt-pwd package, on any runtime. Text is not normalised.
 *
 * @module
 */
import type { Input } from "../bytes.ts";
import { checkOptions } from "../checks.ts";
import { UniscryptError } from "../errors.ts";
import { hash as hashWith } from "../stored/hash.ts";
import { ALIASES, type HashOptions, readSettings } from "../stored/options.ts";
import {
  needsRehash as needsRehashWith,
  type ParsedHash,
  parse as parseWith,
} from "../stored/parse.ts";
import { verify as verifyWith } from "../stored/verify.ts";
import { asBuffer, type Bytes } from "./buffer.ts";

type Options = Omit<HashOptions, "format" | "normalize" | "maxwork" | "onUnreadable">;

type Defaults = Required<Omit<Options, "N" | "r" | "p">>;

type Parsed = Omit<ParsedHash, "salt" | "hashedPassword"> & {
  salt: Bytes;
  hashedPassword: Bytes;
  hash: Bytes;
  params: { n: number; r: number; p: number };
};

const ORIGINAL: Defaults = {
  cost: 16384,
  blockSize: 8,
  parallelization: 1,
  hashlength: 32,
  saltlength: 16,
  pepper: "",
  maxmem: 67108864,
  strict: false,
};

let defaults = ORIGINAL;

function merged(changes: Options | undefined): Defaults {
  const given = checkOptions(changes, [...Object.keys(ORIGINAL), "N", "r", "p"]);
  const result: Record<string, unknown> = { ...defaults, ...given };
  for (const [short, long] of ALIASES) {
    if (short in result) result[long] = result[short];
    delete result[short];
  }
  for (const [name, value] of Object.entries(ORIGINAL)) {
    if (result[name] === undefined) result[name] = value;
  }
  return result as Defaults;
}

const optionsFor = (changes: Options | undefined): HashOptions => ({
  ...merged(changes),
  normalize: false,
});

/**
 * Merges `changes` into this entry's defaults, and returns a copy of them. `undefined` resets one.
 *
 * @example
 * ```ts
 * opts({ pepper: process.env.PEPPER });
 * ```
 */
export function opts(changes?: Options): Defaults {
  const next = merged(changes);
  readSettings(next);
  defaults = next;
  return { ...next };
}

/** Hashes a password with a random salt, in the PHC format. */
export async function hash(password: Input, options?: Options): Promise<string> {
  return await hashWith(password, optionsFor(options));
}

/** Checks a password. As in the original, it is false for anything that is not an scrypt hash. */
export async function verify(password: Input, stored: string, options?: Options): Promise<boolean> {
  try {
    return await verifyWith(
      password,
      typeof stored === "string" ? stored : "",
      optionsFor(options),
    );
  } catch (error) {
    if (error instanceof UniscryptError && error.code === "UNSUPPORTED_HASH") return false;
    throw error;
  }
}

/** Whether a hash differs from what {@link hash} would write, whatever `strict` says. */
export function needsRehash(stored: string, options?: Options): boolean {
  return needsRehashWith(typeof stored === "string" ? stored : "", optionsFor(options));
}

/** Splits a hash into its parts, or throws an error that says why it cannot. */
export function parse(stored: string, options?: Options): Parsed {
  const parsed = parseWith(stored, optionsFor(options));
  const key = asBuffer(parsed.hashedPassword);
  const params = { n: parsed.cost, r: parsed.blockSize, p: parsed.parallelization };
  return { ...parsed, salt: asBuffer(parsed.salt), hashedPassword: key, hash: key, params };
}
