/** Progress and cancellation. */
import { invalid, UniscryptError } from "../errors.ts";
import { inThisContext } from "../host/context.ts";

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

/** A checked {@link Control}. `report` throws whatever the call must now reject with. */
export type Watch = { signal?: AbortSignal; report(fraction: number): void };

// The message is scrypt-js's, for programs that compare it.
const cancelled = (): UniscryptError => new UniscryptError("CANCELLED", "cancelled");

/** Checks a control. Fractions that do not rise only test the signal. */
export function watch(control: Control | undefined): Watch {
  const { signal, onProgress } = control ?? {};
  if (signal && typeof signal.addEventListener !== "function") {
    throw invalid("signal must be an AbortSignal");
  }
  if (onProgress && typeof onProgress !== "function")
    throw invalid("onProgress must be a function");
  // Reports come from whatever woke the engine, such as a worker that another request started.
  const tell = onProgress && inThisContext(onProgress);
  let last = -1;
  return {
    signal,
    report(fraction) {
      let stop = false;
      if (fraction > last && !signal?.aborted) {
        last = fraction;
        stop = !!tell && tell(fraction) === true;
      }
      // Older signals have no reason.
      if (signal?.aborted) throw signal.reason === undefined ? cancelled() : signal.reason;
      if (stop) throw cancelled();
    },
  };
}

/** A watch on one part of a call. It stops short of 1, which only the whole call reports. */
export const part = (whole: Watch, from: number, share: number): Watch => ({
  signal: whole.signal,
  report: (fraction) => whole.report(Math.min(from + fraction * share, 0.999)),
});

let listeners: WeakMap<AbortSignal, Set<() => void>> | undefined;

/**
 * Calls `listener` on abort, until the function returned is called. Calls that share a signal
 * share one event listener, since Node warns of a leak at the eleventh.
 */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): () => void {
  if (!signal) return () => {};
  listeners ??= new WeakMap();
  const all = listeners.get(signal) ?? new Set();
  if (!listeners.has(signal)) {
    listeners.set(signal, all);
    signal.addEventListener("abort", () => {
      for (const each of all) each();
    });
  }
  all.add(listener);
  return () => all.delete(listener);
}
