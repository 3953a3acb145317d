/** Gives each job to the first backend that works here and does not refuse it. */
import { outOfMemory } from "../../base/errors.ts";
import { Refusal } from "../../base/refusal.ts";
import { recover } from "../../host/killed.ts";
import type { Call } from "../../pool/call.ts";
import type { SyncCaller } from "../../pool/direct.ts";
import { type Engine, perEngine } from "../../pool/engine.ts";
import { type Job, tableBytes } from "../job.ts";
import type { Backend, BackendName } from "./backend.ts";
import { RecentWork } from "./cold.ts";
import { jsBackend, wasmBackend } from "./kernels.ts";
import { type NativeScrypt, nativeFinder } from "./native.ts";
import { referenceBackend } from "./reference.ts";
import { SelfCheck } from "./self-check.ts";

/** Looks for a backend that passes the self-check. */
type Finder = () => Backend | null;

function once(find: Finder): Finder {
  let found: Backend | null | undefined;
  return () => {
    if (found === undefined) found = find();
    return found;
  };
}

/** No kernel can address a larger table, and the limits are the same on every backend. */
function checkAddressable(job: Job): void {
  if (tableBytes(job) >= 2 ** 32) throw outOfMemory();
}

/** An engine's backends. */
export class Backends {
  /** What `configure` was given in the place of node:crypto. */
  native?: NativeScrypt;
  /** In order. Each is looked for, and checked, only once it is reached. */
  private readonly finders: Finder[];
  private readonly engine: Engine;
  private readonly forLoneLanes: Finder;
  private readonly recent: RecentWork;

  constructor(engine: Engine) {
    const check = new SelfCheck();
    const given = (): NativeScrypt | undefined => this.native;
    this.engine = engine;
    this.forLoneLanes = nativeFinder(engine, given, check, 1);
    this.recent = new RecentWork(engine);
    this.finders = [
      once(() => wasmBackend(engine, check)),
      nativeFinder(engine, given, check, 2),
      once(() => jsBackend(engine, check)),
    ];
  }

  /** The first backend from place `from` on that works, and the place after it. */
  private firstFrom(from: number): [Backend, number] {
    recover();
    for (let place = from; place < this.finders.length; place++) {
      const backend = this.finders[place]();
      if (backend) return [backend, place + 1];
    }
    return [referenceBackend(this.engine.queue), this.finders.length];
  }

  /** The backend that jobs go to first. */
  current(): BackendName {
    return this.firstFrom(0)[0].name;
  }

  /** Runs a job to its end on the calling thread. */
  sync(job: Job, caller: SyncCaller, from = 0): Uint8Array {
    checkAddressable(job);
    const [backend, next] = this.firstFrom(from);
    this.engine.queue.beforeSync();
    try {
      return backend.sync(job, caller);
    } catch (error) {
      if (error instanceof Refusal) return this.sync(job, caller, next);
      throw error;
    }
  }

  /**
   * {@link async}, but that a lone lane which finds the engine cold goes to the host's own scrypt. That
   * cannot report or be stopped, so a call that asks for either stays on the kernel.
   */
  async soonest(job: Job, call: Call): Promise<Uint8Array> {
    const { host } = this.engine;
    const isLoneAndCold = this.recent.findsCold(job) && job.p === 1 && !call.isWatched;
    const native = isLoneAndCold && !this.native && host.onNodeOrBun() && this.forLoneLanes();
    return this.async(job, call, 0, native || undefined);
  }

  /** Runs a job without blocking the calling thread for long. Any `first` is tried before the others. */
  async async(job: Job, call: Call, from = 0, first?: Backend): Promise<Uint8Array> {
    checkAddressable(job);
    const [backend, next] = first ? [first, from] : this.firstFrom(from);
    try {
      return await backend.async(job, call);
    } catch (error) {
      if (error instanceof Refusal) return this.async(job, call, next);
      throw error;
    }
  }
}

/** The backends of the shared engine. */
export const backends: () => Backends = /* @__PURE__ */ perEngine((engine) => new Backends(engine));
