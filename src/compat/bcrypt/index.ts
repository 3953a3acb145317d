/**
 * Stands in for the bcrypt and bcryptjs packages: the same functions and hashes, with no addon.
 *
 * @example
 * ```ts
 * import bcrypt from "@uniscrypt/uniscrypt/bcrypt";
 *
 * const stored = await bcrypt.hash("correct horse", 12);
 * await bcrypt.compare("correct horse", stored); // true
 * ```
 * @module
 */
import { checkString } from "../../base/checks.ts";
import { invalid, UniscryptError } from "../../base/errors.ts";
import { withSecrets } from "../../base/secrets.ts";
import { checkText, utf8Length } from "../../base/text.ts";
import { unreadable } from "../../base/unreadable.ts";
import { backends, derive, deriveSync } from "../../bcrypt/backends.ts";
import { decode, encode } from "../../bcrypt/base64.ts";
import { BCRYPT_BYTES } from "../../bcrypt/input.ts";
import { writeHash } from "../../bcrypt/text.ts";
import { configureFor, stats } from "../../pool/configure.ts";
import type { Settings } from "../../pool/settings.ts";
import type { BufferOrBytes } from "../buffer.ts";
import {
  newSetting,
  type RandomFallback,
  setRandomFallback,
  toCompare,
  toHash,
} from "./arguments.ts";
import {
  type Abortable,
  answer,
  type Callback,
  callWith,
  type EitherCallback,
  type OnResult,
  type ProgressCallback,
} from "./calling.ts";

export type { Callback, ProgressCallback, RandomFallback };
export { setRandomFallback, stats, UniscryptError };

type Data = string | Uint8Array;
type Minor = "a" | "b" | "y";

/** Jest types a mock by a function's last overload, so that one takes only what `@types/bcrypt` does. */
type MockData = string | BufferOrBytes;

/** {@link genSalt}, at once. */
export function genSaltSync(rounds?: number, minor?: Minor): string {
  return writeHash(newSetting(rounds, minor));
}

/** Makes a random salt that holds a cost. By default it starts with `$2b$10$`. */
export function genSalt(rounds?: number, minor?: Minor): Promise<string>;
/** The same, with a callback. */
export function genSalt(callback: OnResult<string>): void;
/** The same, with a cost and a callback. */
export function genSalt(rounds: number, callback: OnResult<string>): void;
/** The same, with a cost, a version and a callback. */
export function genSalt(rounds: number, minor: Minor, callback: OnResult<string>): void;
export function genSalt(...args: unknown[]): Promise<string> | undefined {
  const [rounds, minor] = args.map((arg) => (typeof arg === "function" ? undefined : arg));
  return answer(args, new Promise((resolve) => resolve(writeHash(newSetting(rounds, minor)))));
}

/**
 * Hashes a password, off the calling thread where it can. Only its first 72 bytes count.
 *
 * @param salt A cost from 4 to 16, or a salt from {@link genSalt}.
 * @throws By rejecting: `INVALID_ARGUMENT` for bad input, `LIMIT_EXCEEDED` for a cost over 16,
 * `BUSY`, or the reason of its signal.
 * @example
 * ```ts
 * const stored = await hash("correct horse", 12); // "$2b$12$…"
 * ```
 */
export function hash(password: Data, salt: string | number, options?: Abortable): Promise<string>;
/** The same, with a callback. */
export function hash(
  password: Data,
  salt: string | number,
  callback?: OnResult<string>,
  progress?: ProgressCallback,
): void;
/** The same, as a mock sees it. */
export function hash(
  password: MockData,
  salt: string | number,
  callback: EitherCallback<string>,
): void;
export function hash(...args: unknown[]): Promise<string> | undefined {
  return callWith(args, async (call) => {
    const { setting, input } = toHash(args[0], args[1], call.secret);
    return writeHash(setting, await derive(call, input, setting));
  });
}

/** {@link hash}, blocking the calling thread. The default cost is 10. */
export function hashSync(password: Data, salt?: string | number): string;
/** The same, as a mock sees it. */
export function hashSync(password: MockData, salt: string | number): string;
export function hashSync(password: Data, salt: string | number = 10): string {
  return withSecrets((secret, wipe) => {
    const { setting, input } = toHash(password, salt, secret);
    return writeHash(setting, secret(deriveSync({ wipe }, input, setting)));
  });
}

/**
 * Checks a password against a hash, in constant time. It is false for text that is no bcrypt hash,
 * and takes as long as ever if that starts with a version, a cost and a salt.
 *
 * @throws As {@link hash} does.
 * @example
 * ```ts
 * if (await compare(password, user.passwordHash)) logIn(user);
 * ```
 */
export function compare(password: Data, hash: string, options?: Abortable): Promise<boolean>;
/** The same, with a callback. */
export function compare(
  password: Data,
  hash: string,
  callback?: OnResult<boolean>,
  progress?: ProgressCallback,
): void;
/** The same, as a mock sees it. */
export function compare(password: MockData, hash: string, callback: EitherCallback<boolean>): void;
export function compare(...args: unknown[]): Promise<boolean> | undefined {
  return callWith(args, async (call) => {
    const tries = toCompare(args[0], args[1], call.secret);
    for (const [i, { setting, input, matches }] of tries.entries()) {
      const key = await call.inPart(i / tries.length, 1 / tries.length, () =>
        derive(call, input, setting),
      );
      if (matches(key)) return true;
    }
    return false;
  });
}

/** {@link compare}, blocking the calling thread. */
export function compareSync(password: Data, hash: string): boolean;
/** The same, as a mock sees it. */
export function compareSync(password: MockData, hash: string): boolean;
export function compareSync(password: Data, hash: string): boolean {
  return withSecrets((secret, wipe) =>
    toCompare(password, hash, secret).some(({ setting, input, matches }) =>
      matches(secret(deriveSync({ wipe }, input, setting))),
    ),
  );
}

/** The cost that a hash or a salt holds. */
export function getRounds(hash: string): number {
  const [, digits] = /^\$[^$]*\$(\d+)/.exec(checkString(hash, "the hash")) ?? [];
  if (!digits) throw unreadable("holds no bcrypt cost");
  return Number(digits);
}

/** The salt of a hash, with its version and cost. */
export function getSalt(hash: string): string {
  if (checkString(hash, "the hash").length !== 60)
    throw unreadable("is not 60 characters long, as bcrypt's are");
  return hash.slice(0, 29);
}

/** Whether a password has more than the 72 bytes that bcrypt reads. */
export function truncates(password: string): boolean {
  return utf8Length(checkText(password, "the password")) > BCRYPT_BYTES;
}

/** Writes the first `length` bytes in bcrypt's own base64. */
export function encodeBase64(bytes: Readonly<ArrayLike<number>>, length: number): string {
  if (!bytes || length <= 0 || length > bytes.length)
    throw invalid("length must be from 1 to that of the bytes");
  return encode(Uint8Array.from({ length }, (_, i) => bytes[i]));
}

/** Reads up to `length` bytes from bcrypt's own base64. */
export function decodeBase64(text: string, length: number): number[] {
  if (length <= 0) throw invalid("length must be at least 1");
  return decode(checkString(text, "the text")).filter((_, i) => i < length);
}

/**
 * Changes the settings of the pool, which every entry shares, and returns those in force with the
 * name of bcrypt's backend. No setting changes a result.
 *
 * @throws `INVALID_ARGUMENT` for an unknown setting or a bad value. Nothing is changed then.
 * @example
 * ```ts
 * const { backend } = configure({ workers: 2, maxQueue: 16 });
 * ```
 */
export function configure(changes?: Settings): {
  workers: number;
  memory: number;
  maxQueue: number;
  idleTimeout: number;
  backend: "wasm" | "js";
} {
  return configureFor(backends(), changes);
}

/** Tells whether hashes are made by the WebAssembly kernel here, or by the one in JavaScript. */
export function backend(): "wasm" | "js" {
  return backends().current() === "wasm" ? "wasm" : "js";
}

/** The same names as one object. A test may replace them on it, as on the originals. */
const bcrypt = {
  UniscryptError,
  backend,
  compare,
  compareSync,
  configure,
  decodeBase64,
  encodeBase64,
  genSalt,
  genSaltSync,
  getRounds,
  getSalt,
  hash,
  hashSync,
  setRandomFallback,
  stats,
  truncates,
};

/** Inside the namespace, its own names hide these. */
type Outer<T> = [Callback<T>, ProgressCallback, RandomFallback];

/** bcryptjs's types can be reached through its default export too. */
declare namespace bcrypt {
  /** A callback as bcryptjs types it. */
  export type Callback<T> = Outer<T>[0];
  /** Gets rising fractions from 0 to 1. */
  export type ProgressCallback = Outer<never>[1];
  /** A source of random bytes. */
  export type RandomFallback = Outer<never>[2];
}

export default bcrypt;
