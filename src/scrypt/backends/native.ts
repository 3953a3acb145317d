/** The backend on node:crypto's scrypt, or on what `configure` was given in its place. */
import { builtin, tryHost } from "../host.ts";
import type { Job } from "../job.ts";
import { Refusal } from "../refusal.ts";
import { type NativeScrypt, settings } from "../settings.ts";
import type { Backend } from "./backend.ts";
import { isRight, tinyJob } from "./self-check.ts";
import { wholeJobs } from "./whole-jobs.ts";

const CHECKED_LANES = 2;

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

/** Set while a native function runs. One that calls this library must not be handed its own job. */
let inside = false;

/** Calls a native function, and gives `undefined` if it throws. */
function callNative<T>(call: () => T): T | undefined {
  inside = true;
  const result = tryHost(call);
  inside = false;
  return result;
}

function check(native: NativeScrypt): Backend | null {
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

  const key = tryHost(() => sync(tinyJob(CHECKED_LANES)));
  if (!isRight(CHECKED_LANES, key)) return null;

  // The async function is other code, and has a check of its own.
  let asyncPasses: boolean | undefined;
  return wholeJobs("native", sync, async (job) => {
    asyncPasses ??= isRight(
      CHECKED_LANES,
      await async(tinyJob(CHECKED_LANES)).catch(() => undefined),
    );
    if (!asyncPasses) throw new Refusal();
    return async(job);
  });
}

let checked: { native: NativeScrypt; backend: Backend | null } | undefined;

/** The backend, if there is a native scrypt and it works. */
export function nativeBackend(): Backend | null {
  const native = settings.native ?? builtin<NativeScrypt>("crypto");
  if (!native || inside) return null;
  if (checked?.native !== native) checked = { native, backend: check(native) };
  return checked.backend;
}
