/** Gives the event loop a turn, by a way that is sure to come back. */
import { builtin, onDeno, onEdge, tryHost } from "./globals.ts";

/** Arranges for `resume` to be called and returns true, or else returns false or throws. */
type Way = (resume: () => void) => boolean;

/** The part of Node's `timers` that is used. A Deno project may check this file without Node's types. */
type Timers = {
  setImmediate(callback: () => void): { _onImmediate?: unknown } | undefined;
  clearImmediate(immediate: unknown): void;
};

/** A channel that is not in use. In a browser, a new one costs more than a slice of work. */
let spare: MessageChannel | undefined;

/**
 * An immediate costs less than a message, and has Node load nothing. But a test may have faked it,
 * so it is waited on only if its handle is the runtime's own.
 */
const byImmediate: Way = (resume) => {
  const timers = builtin<Timers>("timers");
  const immediate = timers?.setImmediate(resume);
  if (immediate?._onImmediate) return true;
  timers?.clearImmediate(immediate);
  return false;
};

/** No test framework fakes a message, and no browser throttles one. */
const byMessage: Way = (resume) => {
  // Jest's jsdom hides Node's global, and test set-ups put a stub in its place.
  const Channel =
    builtin<Partial<typeof globalThis>>("worker_threads")?.MessageChannel ?? MessageChannel;
  const channel = spare ?? new Channel();
  spare = undefined;
  channel.port1.onmessage = () => {
    // One of Node's ports would keep the process alive and, used again, would hold timers up.
    if (spare || "unref" in channel.port1) channel.port1.close();
    else spare = channel;
    resume();
  };
  channel.port2.postMessage(0);
  return true;
};

/** Only the engine's own timer will do: one that a program has put in its place may never fire. */
const byTimer: Way = (resume) => {
  if (!/setTimeout\(.*\[native code\]/s.test(Function.prototype.toString.call(setTimeout))) {
    return false;
  }
  setTimeout(resume, 0);
  return true;
};

/**
 * WebCrypto answers from a thread pool. It is all that Next.js's edge runtime has. On Deno it is
 * not always a turn: an answer that is ready at the first look is given in a microtask.
 */
const byDigest: Way = (resume) => {
  crypto.subtle.digest("SHA-256", new Uint8Array(1)).then(resume, resume);
  return true;
};

function waysHere(): Way[] {
  // On workerd, only a timer lets other requests run.
  if (onEdge()) return [byTimer];
  // Deno delivers some sixty messages in a row before it looks at its timers.
  if (onDeno()) return [byImmediate, byDigest, byMessage];
  return [byImmediate, byMessage, byTimer, byDigest];
}

/** Resolves once timers, I/O and input have had a turn, or at once if there is no way to wait. */
export const nextTurn = (): Promise<void> =>
  new Promise((resume) => {
    if (!waysHere().some((way) => tryHost(() => way(resume)))) resume();
  });
