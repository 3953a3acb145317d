/** What `configure({ native })` may be given: pairs of functions, in the shape of node:crypto's. */
import { invalid } from "./errors.ts";

/** How a native function gives its key. */
export type NativeCallback = (error: unknown, key?: ArrayLike<number>) => void;

type ScryptOptions = { N: number; r: number; p: number; maxmem: number };

/** An object with node:crypto's `scrypt` and `scryptSync`, such as react-native-quick-crypto. */
export type NativeScrypt = {
  scrypt(
    password: Uint8Array,
    salt: Uint8Array,
    keylen: number,
    options: ScryptOptions,
    callback: NativeCallback,
  ): void;
  scryptSync(
    password: Uint8Array,
    salt: Uint8Array,
    keylen: number,
    options: ScryptOptions,
  ): ArrayLike<number>;
};

type Argon2Type = "argon2d" | "argon2i" | "argon2id";

type Argon2Parameters = {
  message: Uint8Array;
  nonce: Uint8Array;
  memory: number;
  passes: number;
  parallelism: number;
  tagLength: number;
  secret?: Uint8Array;
  associatedData?: Uint8Array;
};

/** An object with its `argon2` and `argon2Sync`. */
export type NativeArgon2 = {
  argon2: (type: Argon2Type, parameters: Argon2Parameters, callback: NativeCallback) => void;
  argon2Sync: (type: Argon2Type, parameters: Argon2Parameters) => ArrayLike<number>;
};

/** An object with either pair, or both. */
export type Native = NativeScrypt | NativeArgon2;

/** The algorithms that can run on such a pair. */
const NAMES = ["scrypt", "argon2"] as const;

/** The name of a pair's async function. */
export type NativeName = (typeof NAMES)[number];

const pairOf = (name: NativeName): string[] => [name, `${name}Sync`];

/** Whether a value has the function of this name, and its sync form. */
export const hasPair = (value: unknown, name: NativeName): boolean =>
  pairOf(name).every((each) => typeof Object(value)[each] === "function");

/** Refuses a value that has no whole pair, since it would be passed over in silence. */
export function checkNative(value: unknown): void {
  if (NAMES.some((name) => hasPair(value, name))) return;
  const pairs = NAMES.map((name) => pairOf(name).join(" and "));
  throw invalid(`native must be an object with the functions ${pairs.join(", or ")}`);
}
