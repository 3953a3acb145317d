/** The engine's settings, what it runs on, and how busy it is. */
import { checkInteger, checkOptions } from "../base/checks.ts";
import { invalid } from "../base/errors.ts";
import { sharedEngine } from "../pool/engine.ts";
import type { Settings } from "../pool/settings.ts";
import type { BackendName } from "./backends/backend.ts";
import { backends } from "./backends/choice.ts";
import type { NativeScrypt } from "./backends/native.ts";

/** The settings of the engine. One that is `undefined` takes its default. */
type EngineSettings = Settings & {
  /** What scrypt runs on where WebAssembly does not work. The default is the host's node:crypto. */
  native?: NativeScrypt;
};

function checkSettings(changes: EngineSettings | undefined): EngineSettings {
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
  if (
    native !== undefined &&
    (typeof native?.scrypt !== "function" || typeof native.scryptSync !== "function")
  ) {
    throw invalid("native must be an object with the functions scrypt and scryptSync");
  }
  return given;
}

/**
 * Changes the settings that it is given, at any time, and returns those in force with the name of
 * the backend. No setting changes a result. Work that has started ends under the old ones.
 *
 * @throws `INVALID_ARGUMENT` for an unknown setting or a bad value. Nothing is changed then.
 * @example
 * ```ts
 * const { backend } = configure({ workers: 2, memory: 128 * 2 ** 20, maxQueue: 16 });
 * ```
 */
export function configure(changes?: EngineSettings): {
  workers: number;
  memory: number;
  maxQueue: number;
  idleTimeout: number;
  backend: BackendName;
} {
  const given = checkSettings(changes);
  const { settings, budget, spaces, queue } = sharedEngine();
  const before = settings.idleTimeout;
  const { native, ...forPool } = given;
  Object.assign(settings.given, forPool);
  if ("native" in given) backends().native = native;
  const { workers, memory, maxQueue, idleTimeout } = settings;
  if (idleTimeout !== before) {
    spaces.restartIdleTime();
    queue.restartIdleTime();
  }
  budget.keepWithinLimit();
  queue.wake();
  return { workers, memory, maxQueue, idleTimeout, backend: backends().current() };
}

/**
 * Tells whether derivations run on WebAssembly here. `"scrypt-js"` stands for every other backend,
 * which `configure()` names. All give the same results.
 *
 * @example
 * ```ts
 * if (engine() === "scrypt-js") console.warn("WebAssembly is blocked: hashing will be slower");
 * ```
 */
export function engine(): "wasm-simd" | "scrypt-js" {
  return backends().current() === "wasm" ? "wasm-simd" : "scrypt-js";
}

/**
 * Counts the async calls that wait, for their first step or a later one, and those at work, and the bytes of table
 * that are in use or kept. It is cheap enough for a metrics endpoint.
 *
 * @example
 * ```ts
 * const { waiting, running, bytes } = stats();
 * ```
 */
export function stats(): { waiting: number; running: number; bytes: number } {
  const { counts, budget } = sharedEngine();
  return {
    waiting: counts.waiting,
    running: counts.running,
    bytes: budget.bytes,
  };
}
