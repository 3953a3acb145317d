/** Gives the event loop a turn, by a way that is sure to come back. */
import { builtin, tryHost } from "./host.ts";

/** Arranges for `resume` to be called and returns true, or else returns false or throws. */
type Way = (resume: () => void) => boolean;

/** No test framework fakes a message, and no browser throttles one. */
const byMessage: Way = (resume) => {
  // Jest's jsdom hides Node's global, and test set-ups put a stub in its place.
  const Channel =
    builtin<Partial<typeof globalThis>>("worker_threads")?.MessageChannel ?? MessageChannel;
  // Node drains a port in one go, so a channel that was used again would hold timers up.
  const { port1, port2 } = new Channel();
  port1.onmessage = () => {
    port1.close();
    resume();
  };
  port2.postMessage(0);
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

/** Next.js's edge runtime has neither of those, but its WebCrypto answers from a thread pool. */
const byDigest: Way = (resume) => {
  crypto.subtle.digest("SHA-256", new Uint8Array(1)).then(resume, resume);
  return true;
};

const byFirstOf = (ways: Way[]): Promise<void> =>
  new Promise((resume) => {
    if (!ways.some((way) => tryHost(() => way(resume)))) resume();
  });

/** Resolves once timers, I/O and input have had a turn, or at once if there is no way to wait. */
export const nextTurn = (): Promise<void> => byFirstOf([byMessage, byTimer, byDigest]);

/** {@link nextTurn} for workerd, where only a timer lets other requests run. */
export const nextEdgeTurn = (): Promise<void> => byFirstOf([byTimer]);
