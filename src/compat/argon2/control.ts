/** The progress and the signals of `hash`, `hashRaw` and `verify`. */
import { type Control, onAbort, type Signal } from "../../base/control.ts";

/** A signal that is aborted once either is. Older hosts have no `AbortSignal.any`. */
function eitherOf(first: Signal, second: Signal): Signal {
  let stops: (() => void)[] = [];
  // It serves one call, and so has one listener.
  const either = {
    get aborted() {
      return first.aborted || second.aborted;
    },
    get reason() {
      return (first.aborted ? first : second).reason;
    },
    addEventListener(_type: "abort", listener: () => void) {
      stops = [onAbort(first, listener), onAbort(second, listener)];
    },
    removeEventListener() {
      for (const stop of stops) stop();
    },
  };
  return either as unknown as Signal;
}

/** A call's control, from its options and from the signal that @node-rs/argon2 takes after them. */
export function controlOf(options?: Control | null, after?: Signal | null): Control {
  const { signal, onProgress } = options ?? {};
  if (!signal || !after) return { signal: signal || after || undefined, onProgress };
  // One that is no signal is passed on, for the call to refuse.
  const bad = [signal, after].find((each) => typeof each.addEventListener !== "function");
  return { signal: bad ?? eitherOf(signal, after), onProgress };
}
