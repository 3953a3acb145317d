/** The two ways to call an async function of these packages: with a callback, or for a promise. */
import { checkOptions } from "../../base/checks.ts";
import type { Control, Signal } from "../../base/control.ts";
import { invalid } from "../../base/errors.ts";
import type { Call } from "../../pool/call.ts";
import { withCall } from "../../pool/engine.ts";
import { callBack } from "../callback.ts";

/**
 * Gets the result. `error` is `undefined` if there is none, as from bcrypt. Its type leaves that
 * out, so that a callback which is written for bcryptjs's `null` fits too.
 */
export type OnResult<T> = (error: Error, result: T) => unknown;

/** A callback as bcryptjs types it. */
export type Callback<T> = (error: Error | null, result?: T) => void;

/** A callback that a mock may call in either package's way. */
export type EitherCallback<T> = (error: Error | null | undefined, result: T) => void;

/** Gets rising fractions from 0 to 1. */
export type ProgressCallback = (fraction: number) => void;

/** What may stand in the callback's place. */
export type Abortable = { signal?: Signal };

function controlOf(options: unknown, progress: unknown): Control {
  if (options && typeof options !== "object") {
    throw invalid("the callback must be a function, or { signal } for a promise");
  }
  const { signal } = checkOptions((options || {}) as Abortable, ["signal"]);
  // In bcryptjs, what it returns does not cancel.
  const onProgress =
    typeof progress === "function" ? (done: number) => void progress(done) : undefined;
  return { signal, onProgress };
}

/** Passes a result to the first function among `args` if there is one, and else returns its promise. */
export function answer<T>(args: unknown[], result: Promise<T>): Promise<T> | undefined {
  const callback = args.find((arg) => typeof arg === "function") as
    | ((error: unknown, result?: T) => void)
    | undefined;
  if (!callback) return result;
  callBack(result, (value) => callback(undefined, value), callback);
  return undefined;
}

/** Runs `hash` or `compare`, whose arguments are two values, a callback and a progress callback. */
export function callWith<T>(
  args: unknown[],
  body: (call: Call) => Promise<T>,
): Promise<T> | undefined {
  const [, , third, progress] = args;
  const run = async (): Promise<T> =>
    withCall(controlOf(typeof third === "function" ? undefined : third, progress), body);
  // A callback that stands where an argument is missing gets the error.
  return answer(args.slice(0, 3), run());
}
