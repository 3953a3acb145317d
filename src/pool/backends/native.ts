/** The backend on a pair of node:crypto's functions, or on those that `configure` was given. */
import { hasPair, type NativeCallback, type NativeName } from "../../base/native.ts";
import { Refusal } from "../../base/refusal.ts";
import { secretCopy } from "../../base/secret-bytes.ts";
import { tryHost } from "../../host/globals.ts";
import type { Engine } from "../engine.ts";
import type { Backend } from "./backend.ts";
import { type Deriver, type KnownAnswer, wholeJobBackend } from "./whole-job.ts";

/** How an algorithm's jobs are put to its pair. */
export type NativeParts<Job, Native> = {
  pair: NativeName;
  sync(native: Native, job: Job): ArrayLike<number>;
  async(native: Native, job: Job, callback: NativeCallback): void;
  /** Whether the pair can be asked for a job at all. By default it can. */
  takes?(job: Job): boolean;
  keyLengthOf(job: Job): number;
  /** What the budget counts for a job. */
  bytesOf(job: Job): number;
  knownAnswer(): KnownAnswer<Job>;
};

/** The backend. Any failure of a native function is a refusal of that one job. */
export function nativeBackend<Job, Native>(
  engine: Engine,
  parts: NativeParts<Job, Native>,
): Backend<Job, "native"> {
  const { host, settings } = engine;
  const { pair, takes = (): boolean => true, knownAnswer } = parts;
  /** Set while a native function runs. One that calls this library must not be handed its own job. */
  let inside = false;
  let found: { native: unknown; deriver: Deriver<Job> } | undefined;

  /** Calls a native function, and gives `undefined` if it throws. */
  function callNative<T>(call: () => T): T | undefined {
    inside = true;
    try {
      return tryHost(call);
    } finally {
      inside = false;
    }
  }

  /** Takes a key over as a plain Uint8Array. */
  function takeKey(job: Job, given: ArrayLike<number> | undefined): Uint8Array {
    if (given?.length !== parts.keyLengthOf(job)) throw new Refusal();
    const key = secretCopy(given);
    (given as Partial<Uint8Array>).fill?.(0);
    return key;
  }

  function deriverOn(native: Native): Deriver<Job> {
    function sync(job: Job): Uint8Array {
      if (!takes(job)) throw new Refusal();
      const key = callNative(() => parts.sync(native, job));
      return takeKey(job, key);
    }
    const async = (job: Job): Promise<Uint8Array> =>
      new Promise<ArrayLike<number> | undefined>((resolve) => {
        const started = callNative(() => {
          parts.async(native, job, (error, key) => resolve(error ? undefined : key));
          return true;
        });
        if (!started) resolve(undefined);
      }).then((key) => takeKey(job, key));

    return {
      sync,
      work(job) {
        if (!takes(job)) throw new Refusal();
        return {
          where: "host",
          bytes: parts.bytesOf(job),
          // workerd has no other thread to run on.
          run: async () => (host.onEdge() ? sync(job) : async(job)),
        };
      },
    };
  }

  function find(): Deriver<Job> | undefined {
    // What `configure` was given may have only another algorithm's pair.
    const given = settings.given.native;
    const native = hasPair(given, pair) ? given : host.nodeCrypto();
    if (inside || !hasPair(native, pair)) return undefined;
    if (!found || found.native !== native) found = { native, deriver: deriverOn(native as Native) };
    return found.deriver;
  }

  return wholeJobBackend(engine, { name: "native", find, knownAnswer });
}
