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
import { guarded } from "../host/killed.ts";
import type { Budget, Holder, Use } from "./budget.ts";
import { IdleTime, needs } from "./idle-time.ts";
import type { SettingsInForce } from "./settings.ts";

/** Less memory than this is not worth a choice. */
const TINY = 2 * MIB;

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
  readonly idleTime: IdleTime;
  private readonly budget: Budget;
  private arena?: Arena;
  private lingering?: WeakRef<Arena>;

  constructor(isPlain: boolean, budget: Budget, idleTime: IdleTime) {
    this.isPlain = isPlain;
    this.idleTime = idleTime;
    this.budget = budget;
  }

  /** Whether it has wiped memory that the budget counts. */
  get isKept(): boolean {
    return this.use === "kept" && !!this.arena;
  }

  /** The bytes of table that the next batch would find memory for. */
  get warmBytes(): number {
    return this.isGone ? 0 : this.capacity;
  }

  /** Puts it to work, and returns its arena. */
  occupy(use: Use): Arena {
    let arena = this.arena ?? this.lingering?.deref();
    if (!arena) {
      const made = new Arena(this.isPlain ? "plain" : "own");
      this.capacity = 0;
      this.lingering = tryHost(() => new WeakRef(made));
      arena = made;
    }
    Object.assign(this, { arena, use });
    return arena;
  }

  release(): void {
    this.idleTime.stop();
    this.budget.drop(this);
    Object.assign(this, { arena: undefined, served: 0, use: "kept" });
  }

  /** Whether it has no memory, not even any that lingers. */
  get isGone(): boolean {
    return !this.arena && !this.lingering?.deref();
  }

  /** Whether its time is over. With no timers, the collector says when memory goes, if the host can. */
  get isExpired(): boolean {
    return this.idleTime.isOver || (this.idleTime.hasNoTimer && !!this.lingering);
  }
}

/** The calling thread's spaces: which is to have a batch, and which is to give its memory up. */
export class Spaces {
  private all: Space[] = [];
  /** How many of WebAssembly's memories the host had addresses for, since all was last quiet. */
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
   * Whether a space suits tables of this size. Smaller tables borrow only memory that is kept anyway
   * and that the budget has room for, since even a look at the rest would keep it from the collector.
   */
  private suits(space: Space, table: number): boolean {
    const { budget } = this;
    if (budget.isOversize(space.capacity) !== budget.isOversize(table)) return false;
    if (needs(table, space.capacity) || space.capacity < TINY) return true;
    return space.isKept && !space.idleTime.hasRunOut && space.capacity <= budget.roomFor(table);
  }

  /** The free space with the most memory, of those that suit. But workerd has no room for two tables. */
  private freeSpace(code: Code, table: number): Space | undefined {
    const free = this.alike(code).filter(({ use }) => use === "kept");
    const suited = free.filter((space) => this.suits(space, table));
    const mustShare = this.host.onEdge() && table >= TINY;
    const takesAny = !suited.length && (this.budget.isOversize(table) || !this.mayAdd(code));
    return (mustShare || takesAny ? free : suited).sort((a, b) => b.warmBytes - a.warmBytes)[0];
  }

  private newSpace(code: Code): Space {
    if (!this.mayAdd(code)) throw new Refusal();
    const { host, settings, budget } = this;
    const onOver = (): void => {
      this.most = Infinity;
      this.evict();
    };
    const space = new Space(!!code.plain, budget, new IdleTime({ host, settings }, onOver));
    this.all = [...this.all.filter(({ isGone }) => !isGone), space];
    return space;
  }

  /** Each try for a memory that the host has no addresses for costs full collections, so one is enough. */
  private occupy(
    code: Code,
    table: number,
    use: Use,
  ): { space: Space; arena: Arena; wasKept: boolean } {
    const space = this.freeSpace(code, table) ?? this.newSpace(code);
    try {
      return { space, wasKept: space.isKept, arena: space.occupy(use) };
    } catch (refusal) {
      this.all.splice(this.all.indexOf(space), 1);
      this.most = Math.max(1, this.alike(code).length);
      throw refusal;
    }
  }

  /** Counts the idle time of kept memory from now, under the setting in force. */
  restartIdleTime(): void {
    for (const { idleTime, isKept } of this.all) {
      idleTime.stop();
      if (isKept) idleTime.start();
    }
  }

  /** Gives up memory that is only kept: first all whose time is over, then any beyond the budget. */
  evict(): void {
    for (const space of this.all) if (space.isKept && space.isExpired) space.release();
    this.budget.evict();
  }

  /** What the next batch on this thread would find. */
  warmth(code: Code, table: number): Warmth {
    const space = this.freeSpace(code, table);
    return { bytes: space?.warmBytes ?? 0, served: space?.served ?? 0 };
  }

  /**
   * The milliseconds that the first touch of 1 MiB takes, which differs tenfold between machines.
   * The sample is of the memory that this thread's next table will use, so it is not wasted there.
   */
  timeFreshMemory(code: Code): number {
    const time = tryHost(() => {
      const { space, arena } = this.occupy(code, SAMPLE, "kept");
      const start = arena.memory.buffer.byteLength;
      this.budget.hold(space, "kept", space.capacity);
      space.idleTime.start();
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
    const { space, arena, wasKept } = this.occupy(code, table, this.budget.useFor(table));
    const isNeeded = needs(table, space.capacity) || space.capacity < TINY;
    if (isNeeded) space.idleTime.stop();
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
      if (!wasKept && !isNeeded) {
        // With no other to be had, it borrowed memory that had been let go, and leaves it so.
        space.release();
        open = false;
        return;
      }
      this.budget.hold(space, "kept", space.capacity);
      open = false;
      space.idleTime.start();
    };

    const onKilled = (): void => {
      close();
      fail?.(killed());
    };
    guarded(() => this.budget.hold(space, space.use, Math.max(space.capacity, need)), onKilled);
    return { advance: () => guarded(advance, onKilled), close: () => guarded(close, onKilled) };
  }
}
