/** The workers, which are started on demand. A few stand by, empty, once all is quiet. */

import type { Code } from "../batch/code.ts";
import { tryHost } from "../host/globals.ts";
import { PoolWorker } from "./pool-worker.ts";
import type { Parts } from "./queue.ts";

/** How long to start no worker after one has failed to start. */
const REST_MS = 30000;

/** One for each unit of a default login. Each takes about 10 MiB. */
const MOST_ON_STANDBY = 3;

/** The workers. */
export class Workers {
  private readonly parts: Parts;
  private readonly workers: Set<PoolWorker> = new Set();
  private restUntil = 0;
  /** Whether this is the copy of the library that may keep workers on standby. */
  private hasStandby = false;

  constructor(parts: Parts) {
    this.parts = parts;
  }

  /** How many are alive. */
  get count(): number {
    return this.workers.size;
  }

  /** The most workers that may have a batch, now or when they have finished one. */
  get size(): number {
    const { host, settings } = this.parts;
    const resting = host.wallClock() < this.restUntil;
    return resting ? Math.min(this.workers.size, settings.workers) : settings.workers;
  }

  /** The workers that have no batch. */
  private get idle(): PoolWorker[] {
    return Array.from(this.workers).filter(({ use }) => use === "kept");
  }

  /** How many more batches could start now, on idle workers or on new ones. */
  get free(): number {
    return this.size - this.workers.size + this.idle.length;
  }

  /** How many workers have an oversize table, and so will not be free for long. */
  get onOversize(): number {
    return Array.from(this.workers).filter(({ use }) => use === "oversize").length;
  }

  /** Ends idle workers until there are at most `most`, or none is idle. */
  private dismiss(most: number): void {
    for (const worker of this.idle) if (this.workers.size > most) worker.release();
  }

  /** Ends idle workers beyond the setting. With none, it spares a small call the look at the host. */
  dismissSurplus(): void {
    if (this.workers.size) this.dismiss(this.parts.settings.workers);
  }

  /** Ends every idle worker, if none is to be kept at all. A timer would be too late for that. */
  dismissUnwanted(): void {
    if (this.parts.settings.idleTimeout === 0) this.dismiss(0);
  }

  /** Counts the idle time of workers from now, under the setting in force. */
  restartIdleTime(): void {
    for (const worker of this.idle) worker.startIdleTime();
    this.dismissUnwanted();
  }

  /**
   * The idle worker with the most memory, up to `maxBytes`, that can run this code, or else a new
   * one. `undefined` if that fails to start.
   */
  take({ script }: Code, maxBytes: number): PoolWorker | undefined {
    const [idle] = this.idle
      .filter((worker) => worker.script === script && worker.bytes <= maxBytes)
      .sort((a, b) => b.bytes - a.bytes);
    if (idle) return idle;
    this.dismiss(this.size - 1);
    return this.hire(script);
  }

  /** Ends a worker whose idle time is over. An empty one stands by, so that the next call need not wait. */
  private retire(worker: PoolWorker): void {
    const isWanted = this.workers.size <= Math.min(this.size, MOST_ON_STANDBY);
    if (worker.bytes || !isWanted) worker.release();
    if (!isWanted || !this.parts.settings.idleTimeout) return;
    (worker.bytes ? this.hire(worker.script) : worker)?.standBy();
    if (this.hasStandby) return;
    this.hasStandby = true;
    this.parts.host.takeStandby(() => {
      this.hasStandby = false;
      for (const other of this.idle) if (other.isOnStandby) other.release();
    });
  }

  private hire(script: Code["script"]): PoolWorker | undefined {
    const onIdle = (): void => this.retire(worker as PoolWorker);
    const onEnd = (failedToStart: boolean): void => {
      this.workers.delete(worker as PoolWorker);
      if (failedToStart) this.rest();
    };
    const worker = tryHost(() => new PoolWorker(this.parts, script, { onIdle, onEnd }));
    if (worker) this.workers.add(worker);
    else this.rest();
    return worker;
  }

  private rest(): void {
    this.restUntil = this.parts.host.wallClock() + REST_MS;
  }
}
