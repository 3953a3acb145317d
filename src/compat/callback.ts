/** The callbacks of the packages that we stand in for. */
import { onEdge } from "../host/globals.ts";
import { later } from "../host/idle.ts";

/**
 * Passes a promise's outcome on. An exception in either function is an uncaught one, as it is in
 * any callback, and not a rejection that a program's handler for those would swallow.
 */
export function callBack<T>(
  result: Promise<T>,
  onValue: (value: T) => void,
  onError: (error: unknown) => void,
): void {
  result.then(onValue, onError).catch((exception) => {
    const rethrow = (): never => {
      throw exception;
    };
    // With no timer to throw it from, a rejection is all that can be seen.
    if (onEdge() || !later(rethrow, 0, { keepsAlive: true })) rethrow();
  });
}
