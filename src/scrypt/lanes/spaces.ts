/**
 * The calling thread's kernels. Fresh memory is slow to touch, so an instance is kept, all zeros,
 * while calls keep coming and the budget allows. There is another only when batches overlap.
 */
import { MIB } from "../../checks.ts";
import { killed } from "../../errors.ts";
import { inviteCollection, tryHost } from "../../host/globals.ts";
import type { Host } from "../../host/host.ts";
import type { Cancel } from "../../host/idle.ts";
import { guarded } from "../../host/killed.ts";
import type { Budget, Holder, Use } from "../budget.ts";
import { type Cost, tableBytes } from "../job.ts";
import type { SettingsInForce } from "../settings.ts";
import { type Batch, grow, openBatch, type Task } from "./batch.ts";
import { instantiate } from "./instantiate.ts";
import type { Kernel } from "./kernel.ts";
import type { Source, Warmth } from "./source.ts";

/** Enough fresh memory to time on a clock that ticks once a millisecond. */
const SAMPLE = 2 * MIB;

/**
 * A place for one kernel. Once released, its memory lingers until it is collected, and is better
 * used again than doubled.
 */
class Space implements Holder {
  readonly module: Source["module"];
  use: Use = "kept";
  bytes = 0;
  /** The bytes of table that the kernel has memory for. */
  capacity = 0;
  served = 0;
  cancelRelease?: Cancel;
  private readonly budget: Budget;
  private kernel?: Kernel;
  private lingering?: WeakRef<Kernel>;

  constructor(module: Source["module"], budget: Budget) {
    this.module = module;
    this.budget = budget;
  }

  /** Whether it has wiped memory that the budget counts. */
  get isKept(): boolean {
    return this.use === "kept" && !!this.kernel;
  }

  /** The bytes of table that the next batch would find memory for. */
  get warmBytes(): number {
    return this.kernel || this.lingering?.deref() ? this.capacity : 0;
  }

  /** Puts it to work, and returns its kernel. */
  occupy(use: Use): Kernel {
    let kernel = this.kernel ?? this.lingering?.deref();
    if (!kernel) {
      const made = instantiate(this.module);
      this.capacity = 0;
      this.lingering = tryHost(() => new WeakRef(made));
      kernel = made;
    }
    this.cancelRelease?.();
    Object.assign(this, { kernel, use });
    return kernel;
  }

  release(): void {
    this.cancelRelease?.();
    Object.assign(this, { kernel: undefined, served: 0 });
    this.budget.drop(this);
  }

  /** Leaves it to the garbage collector to say when its memory goes, if the host can. */
  leaveToCollector(): void {
    if (this.lingering) this.release();
  }
}

/** The calling thread's spaces. */
export class Spaces {
  private readonly all: Space[] = [];
  private readonly host: Host;
  private readonly settings: SettingsInForce;
  private readonly budget: Budget;

  constructor(host: Host, settings: SettingsInForce, budget: Budget) {
    this.host = host;
    this.settings = settings;
    this.budget = budget;
  }

  /**
   * The free space with the most memory. Ordinary tables leave oversize memory alone, since even a
   * look at it would keep it from the collector. But workerd has no room for both at once.
   */
  private freeSpace(module: Source["module"], table: number): Space {
    const { budget, host } = this;
    const free = this.all.filter((space) => space.use === "kept" && space.module === module);
    const isOversize = budget.isOversize(table);
    const alike = free.filter((space) => budget.isOversize(space.capacity) === isOversize);
    const choice = alike.length || !(isOversize || host.onEdge()) ? alike : free;
    if (choice.length) return choice.sort((a, b) => b.warmBytes - a.warmBytes)[0];
    const space = new Space(module, budget);
    this.all.push(space);
    return space;
  }

  private startIdleTime(space: Space): void {
    const { idleTimeout } = this.settings;
    space.cancelRelease?.();
    if (idleTimeout === 0) {
      space.release();
      return;
    }
    space.cancelRelease = this.host.later(() => space.release(), idleTimeout);
    if (!space.cancelRelease) space.leaveToCollector();
  }

  /** Counts the idle time of kept memory from now, under the setting in force. */
  restartIdleTime(): void {
    for (const space of this.all) if (space.isKept) this.startIdleTime(space);
  }

  /** Releases all memory that is kept, and has it collected soon. */
  giveBack(): void {
    for (const space of this.all) if (space.isKept) space.release();
    inviteCollection();
  }

  /** What the next batch on this thread would find. */
  warmth(module: Source["module"], cost: Cost): Warmth {
    const { warmBytes, served } = this.freeSpace(module, tableBytes(cost));
    return { bytes: warmBytes, served };
  }

  /**
   * The milliseconds that the first touch of 1 MiB takes, which differs tenfold between machines.
   * The sample is of the memory that this thread's next table will use, so it is not wasted there.
   */
  timeFreshMemory(module: Source["module"]): number {
    const space = this.freeSpace(module, SAMPLE);
    const kernel = space.occupy("kept");
    const start = kernel.memory.buffer.byteLength;
    const time = tryHost(() => {
      // The margins let a system that has huge pages use one.
      grow(kernel, start + 3 * SAMPLE);
      const bytes = new Uint8Array(kernel.memory.buffer, start + SAMPLE, SAMPLE);
      const before = this.host.now();
      for (let at = 0; at < SAMPLE; at += 4096) bytes[at] = 0;
      return this.host.now() - before;
    });
    this.startIdleTime(space);
    return ((time ?? 0) * MIB) / SAMPLE;
  }

  /** Readies a task on this thread. If it is killed, the next job closes it and calls `fail`. */
  open(module: Source["module"], task: Task, fail?: (error: Error) => void): Batch {
    const need = task.blocks.length * tableBytes(task);
    const space = this.freeSpace(module, tableBytes(task));
    const batch = openBatch(space.occupy(this.budget.useFor(task)), task, this.host.now);
    let open = true;

    const advance = (): number => {
      const done = batch.advance();
      space.capacity = Math.max(space.capacity, need);
      return done;
    };

    const close = (): void => {
      if (!open) return;
      batch.close();
      space.served += need;
      this.budget.hold(space, "kept", space.capacity);
      open = false;
      if (space.isKept) this.startIdleTime(space);
    };

    const onKilled = (): void => {
      close();
      fail?.(killed());
    };
    guarded(() => this.budget.hold(space, space.use, Math.max(space.capacity, need)), onKilled);
    return { advance: () => guarded(advance, onKilled), close: () => guarded(close, onKilled) };
  }
}
