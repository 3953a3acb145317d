/** Progress and cancellation. */

import { inThisContext } from "../host/context.ts";
import { invalid, UniscryptError } from "./errors.ts";

/** An `AbortSignal` or, in a program that has no type for one, the part of it that is used. */
export type Signal = typeof globalThis extends { AbortSignal: { prototype: infer Declared } }
  ? Declared
  : {
      readonly aborted: boolean;
      readonly reason?: unknown;
      addEventListener(type: "abort", listener: () => void): void;
    };

/** Ways to follow and to stop an async call. */
export type Control = {
  /** Aborting it rejects the call with the signal's reason. */
  signal?: Signal;
  /** Gets rising fractions, from exactly 0 to exactly 1. Returning `true` cancels the call. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a callback that returns nothing must fit
  onProgress?: (fraction: number) => boolean | void;
};

/** The names in {@link Control}. */
export const CONTROL: readonly string[] = ["signal", "onProgress"];

/** Reports a fraction of a call's progress. It throws whatever the call must now reject with. */
export type Report = (fraction: number) => void;

// The message is scrypt-js's, for programs that compare it.
const cancelled = (): UniscryptError => new UniscryptError("CANCELLED", "cancelled");

/** Checks a control. Fractions that do not rise only test the signal. */
export function watch(control: Control | undefined): Report {
  const { signal, onProgress } = control ?? {};
  if (signal && typeof signal.addEventListener !== "function") {
    throw invalid("signal must be an AbortSignal");
  }
  if (onProgress && typeof onProgress !== "function")
    throw invalid("onProgress must be a function");
  // Reports come from whatever woke the engine, such as a worker that another request started.
  const tell = onProgress && inThisContext(onProgress);
  let last = -1;
  return (fraction) => {
    let stop = false;
    if (fraction > last && !signal?.aborted) {
      // A callback that cancels or throws hears no more.
      last = Infinity;
      stop = !!tell && tell(fraction) === true;
      if (!stop) last = fraction;
    }
    // Older signals have no reason.
    if (signal?.aborted) throw signal.reason === undefined ? cancelled() : signal.reason;
    if (stop) throw cancelled();
  };
}

/** Reports on one part of a call. It stops short of 1, which only the whole call reports. */
export const part =
  (whole: Report, from: number, share: number): Report =>
  (fraction) =>
    whole(Math.min(from + fraction * share, 0.999));

type Listeners = { all: Set<() => void>; callAll(): void };

let listening: WeakMap<AbortSignal, Listeners> | undefined;

/**
 * Calls `listener` on abort, until the function returned is called. Calls that share a signal share
 * one event listener, since Node warns of a leak at the eleventh. The last to end removes it, since
 * Node keeps a signal from `AbortSignal.any` for as long as it has one.
 */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): () => void {
  if (!signal) return () => {};
  listening ??= new WeakMap();
  const { all, callAll } = listening.get(signal) ?? newListeners();
  listening.set(signal, { all, callAll });
  if (!all.size) signal.addEventListener("abort", callAll);
  all.add(listener);
  return () => {
    if (all.delete(listener) && !all.size) signal.removeEventListener?.("abort", callAll);
  };
}

function newListeners(): Listeners {
  const all: Set<() => void> = new Set();
  const callAll = (): void => {
    for (const each of all) each();
  };
  return { all, callAll };
}

/** Makes the last report. That can still cancel, and a key never handed over is ours to wipe. */
export function handOver<T>(result: T, report: Report): T {
  try {
    report(1);
    return result;
  } catch (error) {
    if (result instanceof Uint8Array) result.fill(0);
    throw error;
  }
}
