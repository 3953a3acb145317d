/** One account of the memory for tables, in use or only kept, on every thread. */
import { memoryBudget } from "./settings.ts";

/** Something that holds memory for tables: a worker, a kernel on this thread, or a native job. */
export type Holder = {
  /** The bytes of table that it has memory for. */
  bytes: number;
  /** Whether it must keep them for now. */
  busy: boolean;
  /** Gives them up. */
  release(): void;
};

/** All that hold memory. Each adds and removes itself. */
export const holders: Set<Holder> = /* @__PURE__ */ new Set();

const total = (list: Holder[]): number => list.reduce((sum, { bytes }) => sum + bytes, 0);

/**
 * The bytes that tables of this size may take now, counting memory that is only kept as free.
 * A table that is over the whole budget has room when it would be alone.
 */
export function roomFor(table: number): number {
  const inUse = total(Array.from(holders).filter(({ busy }) => busy));
  return inUse ? memoryBudget() - inUse : Math.max(memoryBudget(), table);
}

/** Gives up memory that is only kept, the largest first, until the total is within the budget. */
export function trim(): void {
  const all = Array.from(holders).sort((a, b) => b.bytes - a.bytes);
  let excess = total(all) - memoryBudget();
  for (const holder of all) {
    if (excess > 0 && holder.bytes && !holder.busy) {
      excess -= holder.bytes;
      holder.release();
    }
  }
}
