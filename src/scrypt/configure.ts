/** The main entry's `configure` and `engine`, which name scrypt's backend. */
import { invalid } from "../base/errors.ts";
import { configureFor } from "../pool/configure.ts";
import type { Settings } from "../pool/settings.ts";
import { type BackendName, backends } from "./backends/list.ts";
import { isNativeScrypt, type NativeScrypt } from "./backends/native.ts";

/** The settings of the engine. One that is `undefined` takes its default. */
type EngineSettings = Omit<Settings, "native"> & {
  /** What scrypt runs on where WebAssembly does not work. The default is the host's node:crypto. */
  native?: NativeScrypt;
};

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
  if (changes?.native !== undefined && !isNativeScrypt(changes.native)) {
    throw invalid("native must be an object with the functions scrypt and scryptSync");
  }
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
