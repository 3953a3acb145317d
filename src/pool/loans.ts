/**
 * Lends idle workers to a batch whose unit has parts. It is no rule of the queue: a loan is made
 * only while no task waits, and is recalled as soon as one does.
 */
import type { Budget } from "./budget.ts";
import type { PoolWorker } from "./pool-worker.ts";
import type { Parts } from "./queue.ts";

type Loan = { id: number; borrower: PoolWorker };

/** The table of a worker that has ended. It lives, and is counted, for as long as those who helped with it do. */
type Orphan = { holder: ReturnType<Budget["reserve"]>; keepers: Set<PoolWorker> };

/** Who is helping whom, and who still refers to whose memory. */
export class Loans {
  private readonly parts: Parts;
  private readonly loans: Map<PoolWorker, Loan> = new Map();
  /** For each worker, all that have ever helped it. An idle worker collects no garbage, so they keep its memory. */
  private readonly sharers: Map<PoolWorker, Set<PoolWorker>> = new Map();
  private readonly orphans: Set<Orphan> = new Set();
  private made = 0;

  constructor(parts: Parts) {
    this.parts = parts;
  }

  /** How many more helpers a worker's batch could use. */
  wantedBy(borrower: PoolWorker): number {
    const helpers = Array.from(this.loans.values()).filter((loan) => loan.borrower === borrower);
    return (borrower.sharing?.threads ?? 1) - 1 - helpers.length;
  }

  /** Lends a worker to one whose batch {@link wantedBy wants} it. */
  lend(helper: PoolWorker, borrower: PoolWorker, onReturned: () => void): void {
    const [toHelper, toBorrower] = this.parts.host.channel();
    const id = this.made++;
    this.loans.set(helper, { id, borrower });
    this.sharers.set(borrower, (this.sharers.get(borrower) ?? new Set()).add(helper));
    borrower.post({ kind: "borrow", id, link: toHelper as never });
    helper.lendTo(borrower, toBorrower, () => {
      this.loans.delete(helper);
      onReturned();
    });
  }

  /** Recalls the helpers of batches that have ended, or else `all`. */
  recall(all: boolean): void {
    for (const [helper, { borrower }] of this.loans) {
      if (all || helper.helpsWith !== borrower.sharing) helper.recall();
    }
  }

  /** Whether a worker keeps alive the table of one that has ended, and so must end too. */
  keepsOrphan(worker: PoolWorker): boolean {
    return Array.from(this.orphans).some(({ keepers }) => keepers.has(worker));
  }

  /** Notes that a worker has ended. */
  forget(worker: PoolWorker): void {
    const { budget } = this.parts;
    const loan = this.loans.get(worker);
    loan?.borrower.post({ kind: "lose", id: loan.id });
    this.loans.delete(worker);
    for (const helpers of this.sharers.values()) helpers.delete(worker);
    const keepers = this.sharers.get(worker);
    this.sharers.delete(worker);
    if (keepers?.size) this.orphans.add({ keepers, holder: budget.reserve(worker.bytes) });
    for (const orphan of this.orphans) {
      orphan.keepers.delete(worker);
      if (orphan.keepers.size) continue;
      budget.drop(orphan.holder);
      this.orphans.delete(orphan);
    }
  }
}
