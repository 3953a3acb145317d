/** Changes the settings that every entry shares, and tells how busy the pool is. */
import { checkInteger, checkOptions } from "../base/checks.ts";
import { invalid } from "../base/errors.ts";
import { checkNative } from "../base/native.ts";
import { sharedEngine } from "./engine.ts";
import type { Settings } from "./settings.ts";

/**
 * The settings in force, and the backend that the entry's own algorithm runs on. Each entry spells
 * this out, since a program's own declarations could not name a type that is not exported.
 */
type Configuration<Name> = {
  workers: number;
  memory: number;
  maxQueue: number;
  idleTimeout: number;
  backend: Name;
};

function checkSettings(changes: Settings | undefined): Settings {
  const names = ["workers", "memory", "maxQueue", "idleTimeout", "native"];
  const given = { ...checkOptions(changes, names) };
  const { workers, memory, maxQueue, idleTimeout, native } = given;
  if (workers !== undefined) checkInteger(workers, "workers", 0);
  if (memory !== undefined && !(typeof memory === "number" && memory > 0)) {
    throw invalid("memory must be a positive number of bytes");
  }
  if (maxQueue !== undefined && maxQueue !== Infinity) checkInteger(maxQueue, "maxQueue", 0);
  if (idleTimeout !== undefined && !(typeof idleTimeout === "number" && idleTimeout >= 0)) {
    throw invalid("idleTimeout must be a number of milliseconds from 0, or Infinity");
  }
  if (native !== undefined) checkNative(native);
  return given;
}

/** The body of each entry's `configure`. They differ only in whose `backends` they name. */
export function configureFor<Name>(
  backends: { current(): Name },
  changes: Settings | undefined,
): Configuration<Name> {
  const given = checkSettings(changes);
  const { settings, queue } = sharedEngine();
  const before = settings.idleTimeout;
  Object.assign(settings.given, given);
  const { workers, memory, maxQueue, idleTimeout } = settings;
  queue.reconfigure({ idleTimeoutChanged: idleTimeout !== before });
  return { workers, memory, maxQueue, idleTimeout, backend: backends.current() };
}

/**
 * Counts the async calls that wait, for their first step or a later one, and those at work, the
 * bytes of table that are in use or kept, and the workers that are alive. It covers every entry,
 * and is cheap enough for a metrics endpoint.
 *
 * @example
 * ```ts
 * const { waiting, running, bytes, workers } = stats();
 * ```
 */
export function stats(): { waiting: number; running: number; bytes: number; workers: number } {
  const { counts, budget, queue } = sharedEngine();
  return {
    waiting: counts.waiting,
    running: counts.running,
    bytes: budget.bytes,
    workers: queue.workerCount,
  };
}
