/**
 * Stands in for the argon2 and @node-rs/argon2 packages: the same functions and hashes, with no addon.
 *
 * @example
 * ```ts
 * import argon2 from "@uniscrypt/uniscrypt/argon2";
 *
 * const stored = await argon2.hash("correct horse");
 * await argon2.verify(stored, "correct horse"); // true
 * ```
 * @module
 */
import { backends, deriveSync } from "../../argon2/backends.ts";
import { type Job, TYPES } from "../../argon2/params.ts";
import { writeHash } from "../../argon2/text.ts";
import { equalBytes } from "../../base/bytes.ts";
import type { Control, Signal } from "../../base/control.ts";
import { UniscryptError } from "../../base/errors.ts";
import { type Secret, withSecrets } from "../../base/secrets.ts";
import { warnOnce } from "../../base/warn.ts";
import { configureFor, stats } from "../../pool/configure.ts";
import { withCall } from "../../pool/engine.ts";
import type { Settings } from "../../pool/settings.ts";
import { asBuffer, type BufferOrBytes } from "../buffer.ts";
import { controlOf } from "./control.ts";
import { deriveKey, deriveKeySync, type KeyOptions } from "./keys.ts";
import {
  Algorithm,
  checkOptions,
  jobFor,
  type Options,
  readCosts,
  Version,
  warnOfControl,
} from "./options.ts";
import { copyOfKey, keyWithin, type Output, runAsync, runSync } from "./run.ts";
import { checkFor, fieldsOf } from "./stored.ts";

export {
  Algorithm,
  deriveKey,
  deriveKeySync,
  type KeyOptions,
  type Options,
  stats,
  UniscryptError,
  Version,
};

/** The argon2 package's name for {@link Options}. */
export type HashOptions = Options;

/** The argon2 package's name for the options of `verify`. */
export type VerifyOptions = Pick<Options, "secret" | "maxmem" | "maxwork"> & Control;

/** What a hash records of how it was made. */
export interface ParsedHashOptions {
  /** Which of Argon2d, Argon2i and Argon2id made it. */
  algorithm: Algorithm;
  /** `Version.V0x13`, or `Version.V0x10` for a hash of version 16 or of none. */
  version: Version;
  /** The memory in KiB. */
  memoryCost: number;
  /** The passes over that memory. */
  timeCost: number;
  /** The lanes that the memory is split into. */
  parallelism: number;
  /** The bytes of key. */
  outputLen: number;
  /** The bytes of salt. */
  saltLen: number;
}

type Data = string | Uint8Array;

/** The `type` whose reads of memory depend on the password. */
export const argon2d: 0 = 0;
/** The `type` whose reads of memory do not. */
export const argon2i: 1 = 1;
/** The `type` for passwords, and the default. */
export const argon2id: 2 = 2;

/** The key alone. */
const raw: Output<BufferOrBytes> = (key, job) => asBuffer(copyOfKey(key, job));

const text: Output<string> = (key, job) => writeHash(job, key);

/** The job of a new hash. */
function start<T>(
  output: Output<T>,
  password: Data,
  options: Options | null | undefined,
  secret: Secret,
): Job {
  const job = jobFor(password, options, secret);
  if (output === raw && !options?.salt) {
    warnOnce("a raw Argon2 key with no salt cannot be made again: pass salt, or use deriveKey");
  }
  return job;
}

function hashAs<T>(
  output: Output<T>,
  password: Data,
  options?: (Options & Control) | null,
  signal?: Signal | null,
): Promise<T> {
  return runAsync(controlOf(options, signal), output, (secret) =>
    start(output, password, options, secret),
  );
}

function hashSyncAs<T>(output: Output<T>, password: Data, options?: Options | null): T {
  warnOfControl(options);
  return runSync(undefined, output, (secret) => start(output, password, options, secret));
}

/** With `raw`, resolves to the key alone. */
export function hash(
  password: Data,
  options: Options & Control & { raw: true },
  signal?: Signal | null,
): Promise<BufferOrBytes>;
/**
 * Hashes a password, off the calling thread where it can. The text is not normalised.
 *
 * @throws By rejecting: `INVALID_ARGUMENT` for bad input, `LIMIT_EXCEEDED`, `OUT_OF_MEMORY`, `BUSY`,
 * `CANCELLED`, or the reason of a signal, which may be among the options or after them.
 * @example
 * ```ts
 * const stored = await hash("correct horse"); // "$argon2id$v=19$m=65536,t=3,p=4$…$…"
 * ```
 */
export function hash(
  password: Data,
  options?: (Options & Control & { raw?: boolean }) | null,
  signal?: Signal | null,
): Promise<string>;
/** The same, as a mock sees it: Jest goes by the last overload, and one for either package must fit. */
export function hash(password: string | BufferOrBytes, options?: Options): Promise<string>;
export function hash(
  password: Data,
  options?: (Options & Control & { raw?: boolean }) | null,
  signal?: Signal | null,
): Promise<string | BufferOrBytes> {
  return hashAs<string | BufferOrBytes>(options?.raw ? raw : text, password, options, signal);
}

/** With `raw`, returns the key alone. */
export function hashSync(password: Data, options: Options & { raw: true }): BufferOrBytes;
/** {@link hash}, blocking the calling thread. */
export function hashSync(password: Data, options?: (Options & { raw?: boolean }) | null): string;
export function hashSync(
  password: Data,
  options?: (Options & { raw?: boolean }) | null,
): string | BufferOrBytes {
  return hashSyncAs<string | BufferOrBytes>(options?.raw ? raw : text, password, options);
}

/** Derives the key alone. With no `salt` it warns, since that key cannot be derived again. */
export function hashRaw(
  password: Data,
  options?: (Options & Control) | null,
  signal?: Signal | null,
): Promise<BufferOrBytes> {
  return hashAs(raw, password, options, signal);
}

/** {@link hashRaw}, blocking the calling thread. */
export function hashRawSync(password: Data, options?: Options | null): BufferOrBytes {
  return hashSyncAs(raw, password, options);
}

/**
 * Checks a password against a hash, which comes first. It is false for a hash of another algorithm.
 *
 * @throws By rejecting: `MALFORMED_HASH` for a damaged hash, and otherwise as {@link hash} does.
 * @example
 * ```ts
 * if (await verify(user.passwordHash, password)) logIn(user);
 * ```
 */
export function verify(
  stored: Data,
  password: Data,
  options?: (Options & Control) | null,
  signal?: Signal | null,
): Promise<boolean>;
/** The same, as a mock sees it. */
export function verify(
  stored: string,
  password: string | BufferOrBytes,
  options?: Options,
): Promise<boolean>;
export function verify(
  stored: Data,
  password: Data,
  options?: (Options & Control) | null,
  signal?: Signal | null,
): Promise<boolean> {
  return withCall(controlOf(options, signal), async (call) => {
    const check = checkFor(stored, password, options, call.secret);
    return !!check && equalBytes(await keyWithin(call, check.job), check.key);
  });
}

/** {@link verify}, blocking the calling thread. */
export function verifySync(stored: Data, password: Data, options?: Options | null): boolean {
  warnOfControl(options);
  return withSecrets((secret, wipe) => {
    const check = checkFor(stored, password, options, secret);
    return !!check && equalBytes(secret(deriveSync({ wipe }, check.job)), check.key);
  });
}

/** Whether a hash has other costs, or another version, than these options. Its variant does not count. */
export function needsRehash(stored: string, options?: Options): boolean {
  const [has, wanted] = [fieldsOf(stored), readCosts(checkOptions(options))];
  return (["m", "t", "p", "version"] as const).some((name) => has[name] !== wanted[name]);
}

/** Reads how a hash was made. */
export function parseOptions(stored: Data): ParsedHashOptions {
  const { type, version, m, t, p, key, salt } = fieldsOf(stored);
  return {
    algorithm: TYPES.indexOf(type),
    version: version === 19 ? Version.V0x13 : Version.V0x10,
    memoryCost: m,
    timeCost: t,
    parallelism: p,
    outputLen: key.length,
    saltLen: salt.length,
  };
}

/**
 * Changes the settings of the pool, which every entry shares, and returns those in force with the
 * name of Argon2's backend. No setting changes a result.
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
  backend: "wasm" | "native" | "js";
} {
  return configureFor(backends(), changes);
}

/** Tells whether hashes are made by the WebAssembly kernel here. `"js"` stands for the other backends. */
export function backend(): "wasm" | "js" {
  return backends().current() === "wasm" ? "wasm" : "js";
}

/** The same names as one object. */
const argon2 = {
  Algorithm,
  UniscryptError,
  Version,
  argon2d,
  argon2i,
  argon2id,
  backend,
  configure,
  deriveKey,
  deriveKeySync,
  hash,
  hashRaw,
  hashRawSync,
  hashSync,
  needsRehash,
  parseOptions,
  stats,
  verify,
  verifySync,
};

/** Inside the namespace, its own names hide these. */
type Outer = [Options, VerifyOptions, KeyOptions];

/** The argon2 package's types can be reached through its default export too. */
declare namespace argon2 {
  /** How a password is hashed. */
  export type Options = Outer[0];
  /** Another name for that. */
  export type HashOptions = Outer[0];
  /** The options of `verify`. */
  export type VerifyOptions = Outer[1];
  /** How a key is derived. */
  export type KeyOptions = Outer[2];
}

export default argon2;
