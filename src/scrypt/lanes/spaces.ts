/**
 * The calling thread's kernels. Fresh memory is slow to touch, so an instance is kept, all zeros,
 * while calls keep coming and the budget allows. There is another only when batches overlap.
 */
import { killed } from "../../errors.ts";
import { tryHost } from "../../host/globals.ts";
import type { Host } from "../../host/host.ts";
import type { Cancel } from "../../host/idle.ts";
import { guarded } from "../../host/killed.ts";
import type { Budget, Holder, Use } from "../budget.ts";
import { type Cost, tableBytes } from "../job.ts";
import type { Settings } from "../settings.ts";
import { type Batch, openBatch, type Task } from "./batch.ts";
import { instantiate } from "./instantiate.ts";
import type { Kernel } from "./kernel.ts";
import type { Source, Warmth } from "./source.ts";

/**
 * A place for one kernel. It is `kept` or at work, as the budget knows those, or else `released`:
 * its memory then lingers until it is collected, and is better used again than doubled.
 */
class Space implements Holder {
  readonly module: Source["module"];
  state: Use | "released" = "released";
  /** The bytes of table that the kernel has memory for. */
  capacity = 0;
  /** The bytes of table in the batch that it is at work on, for which it may have yet to grow. */
  need = 0;
  served = 0;
  cancelRelease?: Cancel;
  private kernel?: Kernel;
  private lingering?: WeakRef<Kernel>;

  constructor(module: Source["module"]) {
    this.module = module;
  }

  get use(): Use {
    return this.state === "released" ? "kept" : this.state;
  }

  get bytes(): number {
    return this.state === "released" ? 0 : Math.max(this.capacity, this.need);
  }

  /** The bytes of table that the next batch would find memory for. */
  get warmBytes(): number {
    return this.kernel || this.lingering?.deref() ? this.capacity : 0;
  }

  /** Puts it to work, and returns its kernel. */
  occupy(use: Use, need: number): Kernel {
    let kernel = this.kernel ?? this.lingering?.deref();
    if (!kernel) {
      const made = instantiate(this.module);
      this.capacity = 0;
      this.lingering = tryHost(() => new WeakRef(made));
      kernel = made;
    }
    this.cancelRelease?.();
    Object.assign(this, { kernel, state: use, need });
    return kernel;
  }

  release(): void {
    this.cancelRelease?.();
    Object.assign(this, { kernel: undefined, state: "released", served: 0 });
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
  private readonly settings: Settings;
  private readonly budget: Budget;

  constructor(host: Host, settings: Settings, budget: Budget) {
    this.host = host;
    this.settings = settings;
    this.budget = budget;
  }

  /** The free space with the most memory. Oversize tables and others stay apart where they can. */
  private freeSpace(module: Source["module"], table: number): Space {
    const { budget } = this;
    const free = this.all
      .filter((space) => space.use === "kept" && space.module === module)
      .sort((a, b) => b.warmBytes - a.warmBytes);
    const fits = (space: Space): boolean =>
      budget.isOversize(space.warmBytes) === budget.isOversize(table);
    if (free.length) return free.find(fits) ?? free[0];
    const space = new Space(module);
    this.all.push(space);
    budget.holders.add(space);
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
    for (const space of this.all) if (space.state === "kept") this.startIdleTime(space);
  }

  /** What the next batch on this thread would find. */
  warmth(module: Source["module"], cost: Cost): Warmth {
    const { warmBytes, served } = this.freeSpace(module, tableBytes(cost));
    return { bytes: warmBytes, served };
  }

  /** Readies a task on this thread. If it is killed, the next job closes it and calls `fail`. */
  open(module: Source["module"], task: Task, fail?: (error: Error) => void): Batch {
    const need = task.blocks.length * tableBytes(task);
    const space = this.freeSpace(module, tableBytes(task));
    const batch = openBatch(space.occupy(this.budget.useFor(task), need), task, this.host.now);
    let open = true;

    const advance = (): number => {
      const done = batch.advance();
      space.capacity = Math.max(space.capacity, need);
      return done;
    };

    const close = (): void => {
      if (!open) return;
      batch.close();
      Object.assign(space, { state: "kept", need: 0, served: space.served + need });
      open = false;
      this.startIdleTime(space);
      this.budget.trim();
    };

    const onKilled = (): void => {
      close();
      fail?.(killed());
    };
    guarded(() => this.budget.trim(), onKilled);
    return { advance: () => guarded(advance, onKilled), close: () => guarded(close, onKilled) };
  }
}
