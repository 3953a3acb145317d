/**
 * Whether the engine is cold: it has done little work since it was last idle, so no worker has a
 * table. A lone lane gains nothing from our kernel then, and would pay for memory and a worker.
 */
import type { Parts } from "../../pool/queue.ts";
import { type Job, work } from "../job.ts";
import { isSmallJob } from "../lanes/work.ts";

/** After this much work, as N·r·p, more is likely to come. It is four calls at Node's default costs. */
const WARM_AFTER = 2 ** 19;

/** The async work that an engine has been given lately. */
export class RecentWork {
  private readonly parts: Parts;
  private done = 0;
  private lastAt = -Infinity;

  constructor(parts: Parts) {
    this.parts = parts;
  }

  /** Notes a job, and tells whether it finds the engine cold. Small jobs need no warmth. */
  findsCold(job: Job): boolean {
    if (isSmallJob(job)) return false;
    const { host, settings, counts } = this.parts;
    const now = host.wallClock();
    // The call that asks may itself be counted as running.
    if (now - this.lastAt >= settings.idleTimeout && counts.running <= 1) this.done = 0;
    const isCold = this.done < WARM_AFTER;
    this.done += work(job);
    this.lastAt = now;
    return isCold;
  }
}
