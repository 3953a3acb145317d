/** What `configure` sets, and the defaults. */
import { MIB } from "../checks.ts";
import { cores, hasAddressLimit, memoryLimit, onEdge } from "./host.ts";

type NativeOptions = { N: number; r: number; p: number; maxmem: number };

/** An object with node:crypto's `scrypt` and `scryptSync`, such as react-native-quick-crypto. */
export type NativeScrypt = {
  scrypt(
    password: Uint8Array,
    salt: Uint8Array,
    keylen: number,
    options: NativeOptions,
    callback: (error: unknown, key?: ArrayLike<number>) => void,
  ): void;
  scryptSync(
    password: Uint8Array,
    salt: Uint8Array,
    keylen: number,
    options: NativeOptions,
  ): ArrayLike<number>;
};

/** The settings of the engine. One that is `undefined` takes its default. */
export type EngineSettings = {
  /** The most workers to run at once. The default is one a core; 0 starts none. */
  workers?: number;
  /** The bytes that tables may take together, in use or kept. The default is 512 MiB at most. */
  memory?: number;
  /** What to run on where WebAssembly does not work. The default is the host's node:crypto. */
  native?: NativeScrypt;
};

/** The settings that were given. */
export const settings: EngineSettings = {};

// These read files of the system, which is too slow to do for every batch.
let defaultWorkers: number | undefined;
let defaultBudget: number | undefined;

/** The most workers to run at once. */
export function maxWorkers(): number {
  if (onEdge()) return 0;
  if (settings.workers !== undefined) return settings.workers;
  // V8 ends the whole process if a new worker finds no addresses left.
  defaultWorkers ??= hasAddressLimit() ? 0 : cores();
  return defaultWorkers;
}

/** The most that tables may take together, unless one alone is larger. */
export function memoryBudget(): number {
  defaultBudget ??= Math.min((onEdge() ? 64 : 512) * MIB, Math.floor(memoryLimit() / 4));
  return settings.memory ?? defaultBudget;
}
