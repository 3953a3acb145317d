/** The engine's settings, and what it runs on. */
import { checkInteger, checkOptions } from "../checks.ts";
import { invalid } from "../errors.ts";
import type { BackendName } from "./backends/backend.ts";
import { currentBackend } from "./backends/choice.ts";
import { trim } from "./budget.ts";
import { wake } from "./pool/scheduler.ts";
import { type EngineSettings, maxWorkers, memoryBudget, settings } from "./settings.ts";

/**
 * Changes the settings that it is given, at any time, and returns those in force with the name of
 * the backend. No setting changes a result. Work that has started ends under the old ones.
 *
 * @example
 * ```ts
 * const { backend } = configure({ workers: 2, memory: 128 * 2 ** 20 });
 * ```
 */
export function configure(changes?: EngineSettings): {
  workers: number;
  memory: number;
  backend: BackendName;
} {
  const given = { ...checkOptions(changes, ["workers", "memory", "native"]) };
  const { workers, memory, native } = given;
  if (workers !== undefined) checkInteger(workers, "workers", 0);
  if (memory !== undefined && !(typeof memory === "number" && memory > 0)) {
    throw invalid("memory must be a positive number of bytes");
  }
  if (
    native !== undefined &&
    (typeof native?.scrypt !== "function" || typeof native.scryptSync !== "function")
  ) {
    throw invalid("native must be an object with the functions scrypt and scryptSync");
  }
  Object.assign(settings, given);
  trim();
  wake();
  return { workers: maxWorkers(), memory: memoryBudget(), backend: currentBackend() };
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
  return currentBackend() === "wasm" ? "wasm-simd" : "scrypt-js";
}
