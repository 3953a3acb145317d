/** The workers, which are started on demand. A few stand by, empty, once all is quiet. */
import type { Code } from "../batch/code.ts";
import { tryHost } from "../host/globals.ts";
import { Loans } from "./loans.ts";
import { PoolWorker } from "./pool-worker.ts";
import type { Parts } from "./queue.ts";

/** How long to start no worker after one has failed to start. */
const REST_MS = 30000;

/** One for each unit of a default login. Each takes about 10 MiB. */
const MOST_ON_STANDBY = 3;

/** The live workers of one engine: which is to have a batch, and which is to end. */
export class Workers {
  private readonly parts: Parts;
  private readonly alive: Set<PoolWorker> = new Set();
  private readonly loans: Loans;
  private readonly onChange: () => void;
  private isResting = false;
  /** Whether this is the copy of the library that may keep workers on standby. */
  private hasStandby = false;

  /** `onChange` is called when a worker has returned or ended, or more may be started. */
  constructor(parts: Parts, onChange: () => void) {
    this.parts = parts;
    this.loans = new Loans(parts);
    this.onChange = onChange;
  }

  /** How many are alive. */
  get count(): number {
    return this.alive.size;
  }

  /** The most workers that may have a batch, now or when they have finished one. */
  get most(): number {
    const { workers } = this.parts.settings;
    return this.isResting ? Math.min(this.count, workers) : workers;
  }

  /** The workers that have no batch. */
  private get idle(): PoolWorker[] {
    return Array.from(this.alive).filter(({ use }) => use === "kept");
  }

  /** How many more batches could start now, on idle workers or on new ones. */
  get free(): number {
    return this.most - this.count + this.idle.length;
  }

  /** How many workers have an oversize table, and so will not be free for long. */
  get onOversize(): number {
    return Array.from(this.alive).filter(({ use }) => use === "oversize").length;
  }

  /** Counts the idle time of workers from now, under the setting in force. */
  restartIdleTime(): void {
    for (const worker of this.alive) worker.restartIdleTime();
  }

  /**
   * The idle worker with the most memory, up to `maxBytes`, that can run this code, or else a new
   * one. `undefined` if none can be started. One that is passed over ends at the next eviction.
   */
  take({ script }: Code, maxBytes: number): PoolWorker | undefined {
    return this.usable(script).find(({ bytes }) => bytes <= maxBytes) ?? this.spawn(script);
  }

  /** The idle workers that can be given work on this script, those with the most memory first. */
  private usable(script: Code["script"]): PoolWorker[] {
    return this.idle
      .filter((worker) => worker.script === script)
      .filter((worker) => !worker.hasOutlivedTable && !this.loans.keepsOrphan(worker))
      .sort((a, b) => b.bytes - a.bytes);
  }

  /** Lends free workers, in turn, to the batches that have parts for them. If tasks wait, it recalls all. */
  lend({ tasksWait }: { tasksWait: boolean }): void {
    const { loans } = this;
    loans.recall(tasksWait);
    while (!tasksWait) {
      const [borrower] = Array.from(this.alive)
        .filter((worker) => worker.sharing && loans.wantedBy(worker) > 0)
        .sort((a, b) => loans.wantedBy(b) - loans.wantedBy(a));
      if (!borrower || this.free <= 0) return;
      const helper =
        this.usable(undefined).pop() ?? (this.count < this.most && this.spawn(undefined));
      if (!helper) return;
      loans.lend(helper, borrower, this.onChange);
    }
  }

  /** Ends the idle workers that are beyond the setting, or whose time is over, or that keep an ended one's table. */
  evict(): void {
    // With none, a small call is spared the look at the host that the setting takes.
    for (const worker of this.idle) {
      if (this.count > this.parts.settings.workers) worker.release();
    }
    for (const worker of this.idle) {
      if (worker.idleTime.isOver || this.loans.keepsOrphan(worker)) this.retire(worker);
    }
  }

  /** Ends a worker whose idle time is over. An empty one stands by, so that the next call need not wait. */
  private retire(worker: PoolWorker): void {
    const isWanted =
      this.parts.settings.idleTimeout > 0 && this.count <= Math.min(this.most, MOST_ON_STANDBY);
    const hasMemory = worker.bytes > 0 || this.loans.keepsOrphan(worker);
    if (hasMemory || !isWanted) worker.release();
    if (!isWanted) return;
    (hasMemory ? this.spawn(worker.script) : worker)?.standBy();
    if (this.hasStandby) return;
    this.hasStandby = true;
    this.parts.host.takeStandby(() => {
      this.hasStandby = false;
      for (const other of this.idle) if (other.isOnStandby) other.release();
    });
  }

  private spawn(script: Code["script"]): PoolWorker | undefined {
    if (this.isResting) return undefined;
    const onEnd = (failedToStart: boolean): void => {
      this.alive.delete(worker as PoolWorker);
      this.loans.forget(worker as PoolWorker);
      if (failedToStart) this.rest();
      this.onChange();
    };
    const events = { onIdle: () => this.evict(), onEnd };
    const worker = tryHost(() => new PoolWorker(this.parts, script, events));
    if (worker) this.alive.add(worker);
    else this.rest();
    return worker;
  }

  /** It is counted by a timer, which no change to the system's clock can stretch. */
  private rest(): void {
    if (this.isResting) return;
    this.isResting = true;
    this.parts.host.later(() => {
      this.isResting = false;
      this.onChange();
    }, REST_MS);
  }
}
