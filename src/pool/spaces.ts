/**
 * The calling thread's memory for kernels. Fresh memory is slow to touch, so it is kept, all zeros,
 * while calls keep coming and the budget allows. There is a second space only when batches overlap.
 */

import { MIB } from "../base/checks.ts";
import { killed } from "../base/errors.ts";
import { Refusal } from "../base/refusal.ts";
import { Arena } from "../batch/arena.ts";
import { type Batch, type OpenBatch, openBatch } from "../batch/batch.ts";
import type { Code } from "../batch/code.ts";
import type { Warmth } from "../batch/kernel.ts";
import { tryHost } from "../host/globals.ts";
import type { Host } from "../host/host.ts";
import type { Cancel } from "../host/idle.ts";
import { guarded } from "../host/killed.ts";
import type { Budget, Holder, Use } from "./budget.ts";
import type { SettingsInForce } from "./settings.ts";

/** Enough fresh memory to time on a clock that ticks once a millisecond. */
const SAMPLE = 2 * MIB;

/**
 * A place for one arena. Once released, its memory lingers until it is collected, and is better
 * used again than doubled.
 */
class Space implements Holder {
  readonly isPlain: boolean;
  use: Use = "kept";
  bytes = 0;
  /** The bytes of table that it has memory for. */
  capacity = 0;
  served = 0;
  cancelRelease?: Cancel;
  private readonly budget: Budget;
  private arena?: Arena;
  private lingering?: WeakRef<Arena>;

  constructor(isPlain: boolean, budget: Budget) {
    this.isPlain = isPlain;
    this.budget = budget;
  }

  /** Whether it has wiped memory that the budget counts. */
  get isKept(): boolean {
    return this.use === "kept" && !!this.arena;
  }

  /** The bytes of table that the next batch would find memory for. */
  get warmBytes(): number {
    return this.arena || this.lingering?.deref() ? this.capacity : 0;
  }

  /** Puts it to work, and returns its arena. */
  occupy(use: Use): Arena {
    let arena = this.arena ?? this.lingering?.deref();
    if (!arena) {
      const made = new Arena(this.isPlain);
      this.capacity = 0;
      this.lingering = tryHost(() => new WeakRef(made));
      arena = made;
    }
    this.cancelRelease?.();
    Object.assign(this, { arena, use });
    return arena;
  }

  release(): void {
    this.cancelRelease?.();
    Object.assign(this, { arena: undefined, served: 0 });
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
  /** How many of WebAssembly's memories the host has addresses for, once that is known. */
  private most = Infinity;
  private readonly host: Host;
  private readonly settings: SettingsInForce;
  private readonly budget: Budget;

  constructor(host: Host, settings: SettingsInForce, budget: Budget) {
    this.host = host;
    this.settings = settings;
    this.budget = budget;
  }

  private alike(code: Code): Space[] {
    return this.all.filter(({ isPlain }) => isPlain === !!code.plain);
  }

  private mayAdd(code: Code): boolean {
    return !!code.plain || this.alike(code).length < this.most;
  }

  /** Whether a batch could start on this thread now. */
  hasFree(code: Code): boolean {
    return this.mayAdd(code) || this.alike(code).some(({ use }) => use === "kept");
  }

  /**
   * The free space with the most memory. Ordinary tables leave oversize memory alone, since even a
   * look at it would keep it from the collector. But workerd has no room for both at once.
   */
  private freeSpace(code: Code, table: number): Space {
    const { budget, host } = this;
    const free = this.alike(code).filter(({ use }) => use === "kept");
    const isOversize = budget.isOversize(table);
    const sameSize = free.filter((space) => budget.isOversize(space.capacity) === isOversize);
    const takesAny = isOversize || host.onEdge() || !this.mayAdd(code);
    const choice = sameSize.length || !takesAny ? sameSize : free;
    if (choice.length) return choice.sort((a, b) => b.warmBytes - a.warmBytes)[0];
    if (!this.mayAdd(code)) throw new Refusal();
    const space = new Space(!!code.plain, budget);
    this.all.push(space);
    return space;
  }

  /** Each try for a memory that the host has no addresses for costs full collections, so one is enough. */
  private occupy(code: Code, space: Space, use: Use): Arena {
    try {
      return space.occupy(use);
    } catch (refusal) {
      this.all.splice(this.all.indexOf(space), 1);
      this.most = Math.max(1, this.alike(code).length);
      throw refusal;
    }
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

  /** What the next batch on this thread would find. */
  warmth(code: Code, table: number): Warmth {
    const { warmBytes, served } = this.freeSpace(code, table);
    return { bytes: warmBytes, served };
  }

  /**
   * The milliseconds that the first touch of 1 MiB takes, which differs tenfold between machines.
   * The sample is of the memory that this thread's next table will use, so it is not wasted there.
   */
  timeFreshMemory(code: Code): number {
    const time = tryHost(() => {
      const space = this.freeSpace(code, SAMPLE);
      const arena = this.occupy(code, space, "kept");
      const start = arena.memory.buffer.byteLength;
      this.startIdleTime(space);
      // The margins let a system that has huge pages use one.
      arena.grow(start + 3 * SAMPLE);
      const bytes = new Uint8Array(arena.memory.buffer, start + SAMPLE, SAMPLE);
      const before = this.host.now();
      for (let at = 0; at < SAMPLE; at += 4096) bytes[at] = 0;
      return this.host.now() - before;
    });
    return ((time ?? 0) * MIB) / SAMPLE;
  }

  /** Readies a batch on this thread. If it is killed, the next job closes it and calls `fail`. */
  open(code: Code, batch: Batch, fail?: (error: Error) => void): OpenBatch {
    const table = batch.shape.bytes;
    const need = batch.blocks.length * table;
    const space = this.freeSpace(code, table);
    const arena = this.occupy(code, space, this.budget.useFor(table));
    const running = openBatch(arena, code, batch, this.host.now);
    let open = true;

    const advance = (): number => {
      const step = running.advance();
      space.capacity = Math.max(space.capacity, need);
      return step;
    };

    const close = (): void => {
      if (!open) return;
      running.close();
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
