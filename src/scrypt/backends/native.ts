/** The backend on node:crypto's scrypt, or on what `configure` was given in its place. */

import { Refusal } from "../../base/refusal.ts";
import { tryHost } from "../../host/globals.ts";
import type { Engine } from "../../pool/engine.ts";
import type { Job } from "../job.ts";
import { type Backend, countedBytes } from "./backend.ts";
import { type SelfCheck, tinyJob } from "./self-check.ts";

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
  const key = new Uint8Array(given);
  (given as Partial<Uint8Array>).fill?.(0);
  return key;
}

/**
 * Returns the function that gives the backend, if there is a native scrypt and it works. It is
 * checked with so many `lanes`, and 1 will do only if it is to run no more.
 */
export function nativeFinder(
  { host, queue }: Engine,
  given: () => NativeScrypt | undefined,
  check: SelfCheck,
  lanes: 1 | 2,
): () => Backend | null {
  /** Set while a native function runs. One that calls this library must not be handed its own job. */
  let inside = false;
  let checked: { native: NativeScrypt; backend: Backend | null } | undefined;

  /** Calls a native function, and gives `undefined` if it throws. */
  function callNative<T>(call: () => T): T | undefined {
    inside = true;
    const result = tryHost(call);
    inside = false;
    return result;
  }

  function backendOn(native: NativeScrypt): Backend | null {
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

    const key = tryHost(() => sync(tinyJob(lanes)));
    if (!check.isRight(lanes, key)) return null;

    // The async function is other code, and has a check of its own.
    let asyncPasses: boolean | undefined;
    async function run(job: Job): Promise<Uint8Array> {
      // workerd has no other thread to run on.
      if (host.onEdge()) return sync(job);
      asyncPasses ??= check.isRight(lanes, await async(tinyJob(lanes)).catch(() => undefined));
      if (!asyncPasses) throw new Refusal();
      return async(job);
    }

    return {
      name: "native",
      sync,
      async: (job, call) =>
        queue.run(call, { where: "host", bytes: countedBytes(job), run: () => run(job) }),
    };
  }

  return () => {
    const native = given() ?? (host.nodeCrypto() as NativeScrypt | undefined);
    if (!native || inside) return null;
    if (checked?.native !== native) checked = { native, backend: backendOn(native) };
    return checked.backend;
  };
}
