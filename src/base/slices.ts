/** Runs another library's work on the calling thread, without trusting that library's timers. */

/** The turns of the event loop after which a timer that has not fired is taken to be fake. */
const PATIENCE = 2000;

/**
 * @noble/hashes pauses on timers that a test may have faked, or a host left out. So its async form
 * is watched, and if that fails or stands still, its sync form runs in its place.
 *
 * @param pause Waits a turn. Once it has thrown, so does this, but only when the work has stopped.
 * @param start Starts the async form. That calls `beat` as it goes.
 */
export async function inSlices<T>(
  pause: () => Promise<void>,
  start: (beat: () => void) => Promise<T>,
  inOnePiece: () => T,
): Promise<T> {
  await pause();
  let still = 0;
  let ended: { value: T } | "failed" | undefined;
  let aborted: { reason: unknown } | undefined;
  const beat = (): void => {
    still = 0;
  };
  const run = async (): Promise<void> => {
    try {
      ended = { value: await start(beat) };
    } catch {
      ended = "failed";
    }
  };

  run();
  while (!ended && still++ < PATIENCE) {
    await pause().catch((reason) => {
      aborted = { reason };
    });
  }
  if (aborted) throw aborted.reason;
  return typeof ended === "object" ? ended.value : inOnePiece();
}
