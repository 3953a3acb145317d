/** The pool of workers, which are started on demand. A few stand by, empty, once it is idle. */
import { tryHost } from "../../host/globals.ts";
import type { Source } from "../lanes/source.ts";
import { type Ending, PoolWorker } from "./pool-worker.ts";
import type { Parts } from "./queue.ts";

/** How long to start no worker after one has failed to start. */
const REST_MS = 30000;

/** One for each lane of a default login. Each takes about 10 MiB. */
const MOST_ON_STANDBY = 3;

/** The pool. */
export class Pool {
  private readonly parts: Parts;
  private readonly workers: Set<PoolWorker> = new Set();
  private restUntil = 0;

  constructor(parts: Parts) {
    this.parts = parts;
  }

  /** The most workers that may have a batch, now or when they have finished one. */
  get size(): number {
    const { host, settings } = this.parts;
    const resting = host.wallClock() < this.restUntil;
    return resting ? Math.min(this.workers.size, settings.workers) : settings.workers;
  }

  /** The workers that have no batch. */
  get idle(): PoolWorker[] {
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

  /**
   * The idle worker with the most memory for this kernel, up to `maxBytes`, or else a new one.
   * `undefined` if that fails to start.
   */
  take(module: Source["module"], maxBytes: number): PoolWorker | undefined {
    const [idle] = this.idle
      .filter((worker) => worker.takes(module) && worker.bytes <= maxBytes)
      .sort((a, b) => b.bytes - a.bytes);
    if (idle) return idle;
    this.dismiss(this.size - 1);
    return this.hire();
  }

  /** Starts an empty worker in the place of an idle one, so that the next call need not wait for one. */
  private standBy(): void {
    const isWanted = this.workers.size < Math.min(this.size, MOST_ON_STANDBY);
    if (isWanted && this.parts.settings.idleTimeout > 0) this.hire();
  }

  private hire(): PoolWorker | undefined {
    const onEnd = (ending: Ending): void => {
      this.workers.delete(worker as PoolWorker);
      if (ending === "failed to start") this.rest();
      if (ending === "idle") this.standBy();
    };
    const worker = tryHost(() => new PoolWorker(this.parts, onEnd));
    if (worker) this.workers.add(worker);
    else this.rest();
    return worker;
  }

  private rest(): void {
    this.restUntil = this.parts.host.wallClock() + REST_MS;
  }
}
