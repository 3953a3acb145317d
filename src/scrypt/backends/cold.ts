/**
 * The cold lane. An engine is cold if it has done little work since it was last idle, so that no
 * worker has a table. A lone lane gains nothing from our kernel then, and would pay for memory and
 * a worker, so it goes to the host's own scrypt first.
 */
import type { Backend } from "../../pool/backends/backend.ts";
import type { Call } from "../../pool/call.ts";
import { type Engine, perEngine } from "../../pool/engine.ts";
import { type Job, work } from "../job.ts";
import { isSmallJob } from "../lanes/work.ts";
import { nativeScrypt } from "./native.ts";

/** After this much work, as N·r·p, more is likely to come. It is four calls at Node's default costs. */
const WARM_AFTER = 2 ** 19;

/** Keeps count of the async work that an engine has been given lately, and picks the cold jobs out. */
export class ColdLane {
  private readonly engine: Engine;
  private readonly native: Backend<Job, "native">;
  private done = 0;
  private lastAt = -Infinity;

  constructor(engine: Engine) {
    this.engine = engine;
    this.native = nativeScrypt(engine, 1);
  }

  /**
   * Notes a job, and gives the backend to try before the usual ones, if any. The host's scrypt
   * cannot report or be stopped, so a call that asks for either stays on the kernel.
   */
  backendFor(job: Job, call: Call): Backend<Job, "native"> | undefined {
    const { host, settings } = this.engine;
    const isLoneAndCold = this.findsCold(job) && job.p === 1 && !call.isWatched;
    return isLoneAndCold && !settings.given.native && host.onNodeOrBun() ? this.native : undefined;
  }

  /** Small jobs need no warmth, and give none. */
  private findsCold(job: Job): boolean {
    if (isSmallJob(job)) return false;
    const { host, settings, counts } = this.engine;
    const now = host.wallClock();
    // The call that asks may itself be counted as running.
    if (now - this.lastAt >= settings.idleTimeout && counts.running <= 1) this.done = 0;
    const isCold = this.done < WARM_AFTER;
    this.done += work(job);
    this.lastAt = now;
    return isCold;
  }
}

/** The cold lane of the shared engine. */
export const coldLane: () => ColdLane = /* @__PURE__ */ perEngine((engine) => new ColdLane(engine));
