/** The backend on node:crypto's scrypt, or on what `configure` was given in its place. */

import { Refusal } from "../../base/refusal.ts";
import { secretCopy } from "../../base/secret-bytes.ts";
import { tryHost } from "../../host/globals.ts";
import type { Backend } from "../../pool/backends/backend.ts";
import { type Deriver, wholeJobBackend } from "../../pool/backends/whole-job.ts";
import type { Engine } from "../../pool/engine.ts";
import type { Job } from "../job.ts";
import { countedBytes } from "./counted.ts";
import { knownAnswer } from "./self-check.ts";

type NativeOptions = { N: number; r: number; p: number; maxmem: number };

/** An object with node:crypto's `scrypt` and `scryptSync`, such as react-native-quick-crypto. */
export type NativeScrypt = {
  scrypt(
    password: Uint8Array,
    salt: Uint8Array,
    keylen: number,
    options: NativeOptions,
    callback: (error: unknown, key?: ArrayLike<number>) => void,
  ): void;
  scryptSync(
    password: Uint8Array,
    salt: Uint8Array,
    keylen: number,
    options: NativeOptions,
  ): ArrayLike<number>;
};

/** Whether a value has both of the functions of a {@link NativeScrypt}. */
export function isNativeScrypt(value: unknown): value is NativeScrypt {
  const native = value as Partial<NativeScrypt> | null | undefined;
  return typeof native?.scrypt === "function" && typeof native.scryptSync === "function";
}

/** The job is within our limits already, so its `maxmem` is set well above all that it counts. */
const argumentsOf = (job: Job): Parameters<NativeScrypt["scryptSync"]> => {
  const { password, salt, dkLen, N, r, p } = job;
  return [password, salt, dkLen, { N, r, p, maxmem: 256 * r * (N + p + 2) }];
};

/**
 * Takes a key over as a plain Uint8Array. Any failure is a refusal: OpenSSL, for one, will not
 * run N = 2^18 with r = 1.
 */
function takeKey(job: Job, given: ArrayLike<number> | undefined): Uint8Array {
  if (given?.length !== job.dkLen) throw new Refusal();
  const key = secretCopy(given);
  (given as Partial<Uint8Array>).fill?.(0);
  return key;
}

/** The backend. It is checked with so many `lanes`, and 1 will do only if it is to run no more. */
export function nativeBackend(engine: Engine, lanes: 1 | 2): Backend<Job, "native"> {
  const { host, settings } = engine;
  /** Set while a native function runs. One that calls this library must not be handed its own job. */
  let inside = false;
  let found: { native: NativeScrypt; deriver: Deriver<Job> } | undefined;

  /** Calls a native function, and gives `undefined` if it throws. */
  function callNative<T>(call: () => T): T | undefined {
    inside = true;
    try {
      return tryHost(call);
    } finally {
      inside = false;
    }
  }

  function deriverOn(native: NativeScrypt): Deriver<Job> {
    const sync = (job: Job): Uint8Array =>
      takeKey(
        job,
        callNative(() => native.scryptSync(...argumentsOf(job))),
      );
    const async = (job: Job): Promise<Uint8Array> =>
      new Promise<ArrayLike<number> | undefined>((resolve) => {
        const started = callNative(() => {
          native.scrypt(...argumentsOf(job), (error, key) => resolve(error ? undefined : key));
          return true;
        });
        if (!started) resolve(undefined);
      }).then((key) => takeKey(job, key));

    return {
      sync,
      work: (job) => ({
        where: "host",
        bytes: countedBytes(job),
        // workerd has no other thread to run on.
        run: async () => (host.onEdge() ? sync(job) : async(job)),
      }),
    };
  }

  function find(): Deriver<Job> | undefined {
    // What another entry's `configure` was given may have no scrypt.
    const given = settings.given.native;
    const native = isNativeScrypt(given) ? given : host.nodeCrypto();
    if (inside || !isNativeScrypt(native)) return undefined;
    if (found?.native !== native) found = { native, deriver: deriverOn(native) };
    return found.deriver;
  }

  return wholeJobBackend(engine, { name: "native", find, knownAnswer: () => knownAnswer(lanes) });
}
