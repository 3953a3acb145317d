/** Who gets memory next. */
import type { Budget } from "../budget.ts";

/**
 * The budget, as one dispatch hands it out. The first step that finds no room has the claim on all
 * that comes free, and none after it gets any. Otherwise a stream of smaller tables could starve it.
 */
export class Room {
  private readonly budget: Budget;
  private isClaimed = false;

  constructor(budget: Budget) {
    this.budget = budget;
  }

  /** The bytes that tables of this size may take now. It is 0 if not even one may start. */
  askFor(table: number): number {
    const room = this.isClaimed ? 0 : this.budget.roomFor(table);
    if (room >= table) return room;
    // An oversize table waits only for another, and holds no other up.
    this.isClaimed ||= !this.budget.isOversize(table);
    return 0;
  }
}
