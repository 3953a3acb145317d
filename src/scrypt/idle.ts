/** Notices that something has fallen out of use. No result waits on this timer. */
import { builtin, onEdge, tryHost, wallClock } from "./host.ts";

const CHECK_MS = 4000;

/** Node's own module is beyond most fake timers, and its timers can let the process end. */
function later(callback: () => void): boolean {
  // workerd drops a timer with the request that set it.
  if (onEdge()) return true;
  const set = builtin<Partial<typeof globalThis>>("timers")?.setTimeout ?? setTimeout;
  (set(callback, CHECK_MS) as { unref?(): void })?.unref?.();
  return true;
}

/**
 * Returns a function to call at each use. `onIdle` is called 4 to 8 seconds after the last one.
 * The function returns false if the host has no timers.
 */
export function whenIdle(onIdle: () => void): () => boolean {
  let used = false;
  /** The check that is pending. */
  let pending: { since: number } | undefined;

  function wait(): void {
    const own = { since: wallClock() };
    const check = (): void => {
      if (pending !== own) return;
      pending = undefined;
      const wasUsed = used;
      used = false;
      if (wasUsed) wait();
      else onIdle();
    };
    pending = tryHost(() => later(check)) ? own : undefined;
  }

  return () => {
    used = true;
    // A check that is long overdue was on a fake timer, which has been thrown away.
    if (!pending || wallClock() - pending.since > 2 * CHECK_MS) wait();
    return !!pending;
  };
}
