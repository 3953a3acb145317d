/** The main entry's `configure` and `engine`, which name scrypt's backend. */
import { configureFor } from "../pool/configure.ts";
import type { Settings } from "../pool/settings.ts";
import { type BackendName, backends } from "./backends/list.ts";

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
export function configure(changes?: Settings): {
  workers: number;
  memory: number;
  maxQueue: number;
  idleTimeout: number;
  backend: BackendName;
} {
  return configureFor(backends(), changes);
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
