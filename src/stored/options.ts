/** The options of the stored-hash functions. */
import { type Input, toBytes } from "../base/bytes.ts";
import { checkFlag, checkInteger, checkOptions } from "../base/checks.ts";
import { invalid, type UniscryptError } from "../base/errors.ts";
import { readLimits } from "../base/limits.ts";
import { MIN_KEY } from "../base/unreadable.ts";
import { checkCost, LIMITS, type Limits } from "../scrypt/job.ts";
import { firstDifference, type Params } from "./codec.ts";
import { FORMATS, type Format } from "./formats/index.ts";

/** How passwords are hashed. Pass the same options to `hash`, `verify` and `needsRehash`. */
export type HashOptions = Limits & {
  /** The cost, a power of two. The default is 2^15. */
  N?: number;
  /** Another name for `N`. */
  cost?: number;
  /** The block size. The default is 8. */
  r?: number;
  /** Another name for `r`. */
  blockSize?: number;
  /** The number of lanes. The default is 3. */
  p?: number;
  /** Another name for `p`. */
  parallelization?: number;
  /** The bytes of key to store, from 10. The default is 32. */
  hashlength?: number;
  /** The bytes of random salt. The default is 16. */
  saltlength?: number;
  /** A secret that is appended to the password. Keep it apart from the hashes. */
  pepper?: Input;
  /** What `hash` writes; the default is `"phc"`. `"better-auth"` is read only when named here. */
  format?: Format;
  /** The Unicode form that a text password is put in. The default is `"NFC"`. */
  normalize?: "NFC" | "NFKC" | false;
  /** Whether to refuse a stored hash whose costs or lengths differ from these options. */
  strict?: boolean;
  /**
   * Gets the cause when a check is about to be false because the stored hash cannot be read. It
   * may throw, to make the call fail instead. The default warns on the console, once for each cause.
   */
  onUnreadable?: (error: UniscryptError) => void;
};

/** Options that may also be those of `verifyAndUpgrade`, whose `previous` is then ignored. */
export type SharedOptions = HashOptions & { previous?: object; upgrade?: false };

/** Checked options, with defaults filled in. */
export type HashSettings = Pick<HashOptions, "normalize" | "onUnreadable"> & {
  params: Params;
  /** Whether any of N, r and p was given. */
  hasCosts: boolean;
  format: Format;
  pepper: Input;
  /** Whether `pepper` was there and `undefined`, as from a variable that is not set. */
  pepperIsUnset: boolean;
  strict: boolean;
  limits: Limits;
};

/** The most bytes that a stored hash may have. */
export const MAX_STORED = 4096;

/** Each cost parameter's short and long name. */
export const ALIASES = [
  ["N", "cost"],
  ["r", "blockSize"],
  ["p", "parallelization"],
] as const;

/** Returns `format` if it names one. */
export function checkFormat(format: unknown): Format {
  const names = Object.keys(FORMATS);
  if (!names.includes(format as string)) throw invalid(`format must be one of ${names.join(", ")}`);
  return format as Format;
}

function readParams(given: HashOptions, format: Format): Params {
  const { defaults, fixed, maxFactor = Infinity } = FORMATS[format];
  const params = { N: 32768, r: 8, p: 3, hashlength: 32, saltlength: 16, ...defaults, ...fixed };
  for (const [short, long] of ALIASES) {
    const { [long]: alias, [short]: value = alias } = given;
    if (alias !== undefined && !Object.is(alias, value))
      throw invalid(`${short} and ${long} differ: pass one`);
    if (value !== undefined) params[short] = value;
  }
  const { hashlength = params.hashlength, saltlength = params.saltlength } = given;
  params.hashlength = checkInteger(hashlength, "hashlength", MIN_KEY, MAX_STORED);
  params.saltlength = checkInteger(saltlength, "saltlength", 1, MAX_STORED);
  checkCost(params);

  const name = firstDifference(params, fixed);
  if (name) throw invalid(`in the ${format} format, ${name} must be ${fixed?.[name]}`);
  if (Math.max(params.r, params.p) > maxFactor) {
    throw invalid(`in the ${format} format, r and p must be at most ${maxFactor}`);
  }
  return params;
}

/** Under such an `upgrade`, a function for scrypt would write or judge the wrong kind of hash. */
function checkNoOtherAlgorithm(upgrade: unknown): void {
  if (upgrade === undefined || upgrade === false) return;
  throw invalid(
    "this function is for scrypt, so upgrade may only be false: use createHasher from uniscrypt/hasher",
  );
}

/** Checks options, which may also hold the names in `extra`. With "upgrade" there, the caller checks that. */
export function readSettings(
  options: HashOptions | undefined,
  extra: readonly string[] = [],
): HashSettings {
  if (typeof options === "number") {
    throw invalid(
      "options must be a plain object: for bcrypt's hash(password, cost), import uniscrypt/bcrypt",
    );
  }
  const given = checkOptions(options, [
    ...ALIASES.flat(),
    ...["hashlength", "saltlength", "pepper", "format", "normalize", "strict", "onUnreadable"],
    "previous",
    ...LIMITS,
    ...extra,
    ...(extra.includes("upgrade") ? [] : ["upgrade"]),
  ]);
  if (!extra.includes("upgrade")) checkNoOtherAlgorithm((given as SharedOptions).upgrade);
  const { format = "phc", pepper = "", normalize, onUnreadable } = given;
  if (![undefined, "NFC", "NFKC", false].includes(normalize)) {
    throw invalid('normalize must be "NFC", "NFKC" or false');
  }
  if (onUnreadable !== undefined && typeof onUnreadable !== "function") {
    throw invalid("onUnreadable must be a function");
  }
  toBytes(pepper, "pepper").fill(0);
  return {
    params: readParams(given, checkFormat(format)),
    hasCosts: ALIASES.flat().some((name) => given[name] !== undefined),
    format,
    pepper,
    pepperIsUnset: "pepper" in given && given.pepper === undefined,
    normalize,
    onUnreadable,
    strict: checkFlag(given.strict, "strict", false),
    limits: readLimits(given),
  };
}
