/** One account of the memory for tables, in use or only kept, on every thread. */
import type { SettingsInForce } from "./settings.ts";

/**
 * What memory is doing.
 *
 * - `kept`: wiped, and there for the next job unless its room is needed.
 * - `working`: at work, and taking up its part of the budget.
 * - `oversize`: at work on a table that is over the whole budget, and so stands outside it.
 */
export type Use = "kept" | "working" | "oversize";

/** Something that holds memory for tables: a worker, a space on this thread, or a native job. */
export type Holder = {
  /** The bytes of table that it has memory for, and what for. `hold` sets these. */
  bytes: number;
  use: Use;
  /** Gives up memory that is only kept, and so must `drop` itself. */
  release(): void;
};

const total = (holders: Holder[]): number => holders.reduce((sum, { bytes }) => sum + bytes, 0);

/** The account. Noting a change gives no memory up: only {@link Budget.evict} does. */
export class Budget {
  private readonly holders: Set<Holder> = new Set();
  private readonly settings: SettingsInForce;

  constructor(settings: SettingsInForce) {
    this.settings = settings;
  }

  private inUse(...uses: Use[]): Holder[] {
    return Array.from(this.holders).filter(({ use }) => uses.includes(use));
  }

  /** The bytes that are held, whatever for. */
  get bytes(): number {
    return total(Array.from(this.holders));
  }

  /** Whether so many bytes are over the whole budget. */
  isOversize(bytes: number): boolean {
    return bytes > this.settings.memory;
  }

  /** The use of memory that is at work on tables of this size. */
  useFor(table: number): Use {
    return this.isOversize(table) ? "oversize" : "working";
  }

  /**
   * The bytes that tables of this size may take now, counting memory that is only kept as free.
   * There is room for one oversize table at a time, whatever else is running.
   */
  roomFor(table: number): number {
    if (this.isOversize(table)) return this.inUse("oversize").length ? 0 : table;
    return this.settings.memory - total(this.inUse("working"));
  }

  /** Notes what a holder has memory for now. */
  hold(holder: Holder, use: Use, bytes: number): void {
    Object.assign(holder, { use, bytes });
    this.holders.add(holder);
  }

  /** Notes that a holder has no memory any more. */
  drop(holder: Holder): void {
    this.holders.delete(holder);
  }

  /** Holds memory for work that keeps none afterwards, until the holder returned is dropped. */
  reserve(bytes: number): Holder {
    const holder: Holder = { bytes, use: "working", release() {} };
    this.hold(holder, this.useFor(bytes), bytes);
    return holder;
  }

  /** Releases memory that is only kept, the largest first, until the limit holds. */
  evict(): void {
    let excess = total(this.inUse("kept", "working")) - this.settings.memory;
    if (excess <= 0) return;
    for (const holder of this.inUse("kept").sort((a, b) => b.bytes - a.bytes)) {
      if (excess <= 0) return;
      excess -= holder.bytes;
      holder.release();
    }
  }
}
