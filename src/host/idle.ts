/** Timers for housekeeping. No healthy call waits on one, and they keep no process alive unasked. */
import { outsideZones } from "./context.ts";
import { builtin, onEdge, tryHost } from "./globals.ts";

/** Stops a timer. */
export type Cancel = () => void;

/** A longer delay, of about 25 days, would overflow and fire at once. */
const LONGEST = 2 ** 31 - 1;

/** Calls `callback` after `ms`, or never for `Infinity`. `undefined` if the host has no timers. */
export function later(
  callback: () => void,
  ms: number,
  { keepsAlive = false } = {},
): Cancel | undefined {
  // workerd drops a timer with the request that set it.
  if (ms === Infinity || onEdge()) return () => {};
  return tryHost(() => {
    // Node's own module is beyond most fake timers, and its timers can let the process end.
    const { setTimeout: set, clearTimeout: clear } =
      builtin<typeof globalThis>("timers") ?? globalThis;
    // Not every host that has timers can clear them.
    let wanted = true;
    const timer = outsideZones(() => set(() => wanted && callback(), Math.min(ms, LONGEST)));
    if (!keepsAlive) (timer as { unref?(): void } | undefined)?.unref?.();
    return () => {
      wanted = false;
      tryHost(() => clear(timer));
    };
  });
}
