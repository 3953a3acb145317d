/**
 * The API of the scrypt-pwd package, on any runtime. Text is not normalised.
 *
 * @module
 */
import { equalBytes, type Input, toBytes } from "../base/bytes.ts";
import { checkOptions, MIB } from "../base/checks.ts";
import { UniscryptError } from "../base/errors.ts";
import { secretCopy } from "../base/secret-bytes.ts";
import { type Secret, secrets } from "../base/secrets.ts";
import { utf8 } from "../base/text.ts";
import { runAsync, type Steps } from "../scrypt/steps.ts";
import { hash as hashWith } from "../stored/hash.ts";
import { ALIASES, type HashOptions, readSettings } from "../stored/options.ts";
import {
  needsRehash as needsRehashWith,
  type ParsedHash,
  parse as parseWith,
} from "../stored/parse.ts";
import { Password } from "../stored/password.ts";
import { verifySteps } from "../stored/verify.ts";
import { asBuffer, type BufferOrBytes } from "./buffer.ts";

type Options = Omit<HashOptions, "format" | "normalize" | "maxwork" | "onUnreadable" | "pepper"> & {
  pepper?: Input | null;
};

type Defaults = Required<Omit<Options, "N" | "r" | "p">>;

type Parsed = Omit<ParsedHash, "salt" | "hashedPassword"> & {
  salt: BufferOrBytes;
  hashedPassword: BufferOrBytes;
  hash: BufferOrBytes;
  id: "scrypt";
  params: { n: number; N: number; r: number; p: number };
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

const asHashOptions = ({ pepper, ...rest }: Defaults): HashOptions => ({
  ...rest,
  pepper: pepper ?? "",
  normalize: false,
});

const optionsFor = (changes: Options | undefined): HashOptions => asHashOptions(merged(changes));

/**
 * Merges `changes` into this entry's defaults, and returns a copy of them. `undefined` resets one.
 *
 * @throws `INVALID_ARGUMENT` for bad input.
 * @example
 * ```ts
 * opts({ pepper: process.env.PEPPER });
 * ```
 */
export function opts(changes?: Options): Defaults {
  const next = merged(changes);
  readSettings(asHashOptions(next));
  defaults = next;
  return { ...next };
}

/**
 * Hashes a password with a random salt, in the PHC format.
 *
 * @throws By rejecting: `INVALID_ARGUMENT` for bad input, `LIMIT_EXCEEDED` over a limit, or
 * `OUT_OF_MEMORY`.
 */
export async function hash(password: Input, options?: Options): Promise<string> {
  return await hashWith(password, optionsFor(options));
}

/**
 * `password + pepper`, as the original joins them, where that is not what their bytes joined give.
 * So a binary `Buffer` loses bytes, a `Uint8Array` becomes "1,2,3", and null becomes "null".
 */
function joinedAsText(password: Input, pepper: Defaults["pepper"]): string | undefined {
  // Any other object reads "[object …]" whatever it holds, and would stand for every password.
  const hasText =
    typeof password === "string" || Array.isArray(password) || ArrayBuffer.isView(password);
  if (!hasText) return undefined;
  const [secret, wipe] = secrets();
  try {
    const parts = [secret(toBytes(password, "password")), secret(toBytes(pepper ?? "", "pepper"))];
    const text = `${password}${pepper}`;
    const joined = secret(utf8(text));
    return joined.length > MIB || equalBytes(secret(secretCopy(...parts)), joined)
      ? undefined
      : text;
  } finally {
    wipe();
  }
}

/**
 * Checks a password. As in the original, it is false for anything that is not an scrypt hash.
 *
 * @throws By rejecting: `LIMIT_EXCEEDED` for a hash over a limit, or `INVALID_ARGUMENT` for bad
 * input.
 */
export async function verify(password: Input, stored: string, options?: Options): Promise<boolean> {
  const text = typeof stored === "string" ? stored : "";
  const given = merged(options);
  const settings = readSettings(asHashOptions(given));
  const joined = joinedAsText(password, given.pepper);
  function* steps(secret: Secret): Steps<boolean | undefined> {
    const valid = yield* verifySteps(secret, new Password(secret, password), text, settings);
    if (valid !== false || joined === undefined) return valid;
    return yield* verifySteps(secret, new Password(secret, joined), text, {
      ...settings,
      pepper: "",
    });
  }
  try {
    return !!(await runAsync(steps));
  } catch (error) {
    if (error instanceof UniscryptError && error.code === "UNSUPPORTED_HASH") return false;
    throw error;
  }
}

/**
 * Whether a hash differs from what {@link hash} would write, whatever `strict` says.
 *
 * @throws `INVALID_ARGUMENT` for bad input.
 */
export function needsRehash(stored: string, options?: Options): boolean {
  return needsRehashWith(typeof stored === "string" ? stored : "", optionsFor(options));
}

/**
 * Splits a hash into its parts, or throws an error that says why it cannot.
 *
 * @throws `MALFORMED_HASH` if it cannot be read.
 */
export function parse(stored: string, options?: Options): Parsed {
  const parsed = parseWith(stored, optionsFor(options));
  const key = asBuffer(parsed.hashedPassword);
  const params = { n: parsed.cost, N: parsed.cost, r: parsed.blockSize, p: parsed.parallelization };
  return {
    ...parsed,
    id: "scrypt",
    salt: asBuffer(parsed.salt),
    hashedPassword: key,
    hash: key,
    params,
  };
}
