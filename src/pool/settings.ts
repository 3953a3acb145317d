/** What `configure` sets, and the defaults. */
import { MIB } from "../base/checks.ts";
import type { Native } from "../base/native.ts";
import type { Host } from "../host/host.ts";

/** The settings of the engine. One that is `undefined` takes its default. */
export type Settings = {
  /** The most workers to run at once. The default is one a core; 0 starts none. */
  workers?: number;
  /** The bytes that tables may take together, in use or kept. The default is 512 MiB at most. */
  memory?: number;
  /** The most async calls that may wait to start. One more rejects with `BUSY`. The default is no bound. */
  maxQueue?: number;
  /** The milliseconds for which idle workers and wiped memory are kept. The default is 6000. */
  idleTimeout?: number;
  /** What the `native` backend runs on, in the place of the host's node:crypto. */
  native?: Native;
};

/** The settings that were given, with the defaults for this host in the place of the rest. */
export class SettingsInForce {
  /** What `configure` has stored. `native` is read from here by whichever algorithm can use it. */
  readonly given: Settings = {};
  private readonly host: Host;
  // These read files of the system, which is too slow to do for every batch.
  private addresses?: ReturnType<Host["addresses"]>;
  private defaultWorkers?: number;
  private defaultMemory?: number;

  constructor(host: Host) {
    this.host = host;
  }

  /** The most workers to run at once. */
  get workers(): number {
    if (this.host.onEdge()) return 0;
    this.addresses ??= this.host.addresses();
    // V8 ends the whole process if a new worker finds no addresses left.
    if (this.addresses === "limited") return 0;
    this.defaultWorkers ??= this.addresses === "unknown" ? 0 : this.host.cores();
    return this.given.workers ?? this.defaultWorkers;
  }

  /** The most that tables may take together, but for one that is larger on its own. */
  get memory(): number {
    const { onEdge, memoryLimit } = this.host;
    this.defaultMemory ??= Math.min((onEdge() ? 64 : 512) * MIB, Math.floor(memoryLimit() / 4));
    return this.given.memory ?? this.defaultMemory;
  }

  /** The most async calls that may wait to start. */
  get maxQueue(): number {
    return this.given.maxQueue ?? Infinity;
  }

  /** The milliseconds for which idle workers and wiped memory are kept. */
  get idleTimeout(): number {
    return this.given.idleTimeout ?? 6000;
  }
}
