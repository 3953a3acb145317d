/** Gives each job to the first of its algorithm's backends that works here and does not refuse it. */
import { UniscryptError, withMemoryRemedy } from "../../base/errors.ts";
import { Refusal } from "../../base/refusal.ts";
import { recover } from "../../host/killed.ts";
import type { Call } from "../call.ts";
import type { SyncCaller } from "../direct.ts";
import type { Engine } from "../engine.ts";
import type { Backend } from "./backend.ts";

/** What the choice must know of an algorithm. */
type Algorithm<Job, Name extends string> = {
  /** Its name, for an error. */
  name: string;
  /** What `OUT_OF_MEMORY` tells its user to do. */
  memoryRemedy: string;
  /** In the order in which they are tried. Each is checked only once a job reaches it. */
  backends: Backend<Job, Name>[];
};

/** Whether a backend works. One whose check could not run is passed over, for this job only. */
function worksNow(backend: Backend<never, string>): boolean {
  try {
    return backend.works();
  } catch {
    return false;
  }
}

/** An algorithm's backends on one engine, and the choice among them. */
export class Choice<Job, Name extends string> {
  private readonly engine: Engine;
  private readonly algorithm: Algorithm<Job, Name>;
  private readonly last: Backend<Job, Name>;

  constructor(engine: Engine, algorithm: Algorithm<Job, Name>) {
    this.engine = engine;
    this.algorithm = algorithm;
    this.last = algorithm.backends[algorithm.backends.length - 1];
  }

  /** The backend that jobs go to first. The last is named unchecked, since no other is left. */
  current(): Name {
    recover();
    const { backends } = this.algorithm;
    return (backends.find((each) => each !== this.last && worksNow(each)) ?? this.last).name;
  }

  /** A job's key, for the caller to wipe. It blocks the calling thread. */
  sync(job: Job, caller: SyncCaller): Uint8Array {
    for (const backend of this.algorithm.backends) {
      try {
        if (!this.mayUse(backend)) continue;
        this.engine.queue.beforeSync();
        return backend.sync(job, caller);
      } catch (error) {
        this.throwUnlessRefusal(error);
      }
    }
    throw this.noneWorks();
  }

  /** A job's key, which is wiped when its call settles. Any `first` is tried before the others. */
  async async(job: Job, call: Call, first?: Backend<Job, Name>): Promise<Uint8Array> {
    const { backends } = this.algorithm;
    for (const backend of first ? [first, ...backends] : backends) {
      try {
        if (this.mayUse(backend)) return await backend.async(job, call);
      } catch (error) {
        this.throwUnlessRefusal(error);
      }
    }
    throw this.noneWorks();
  }

  /** If the last backend's check cannot run, the job fails with what stopped that check. */
  private mayUse(backend: Backend<Job, Name>): boolean {
    recover();
    return backend === this.last ? backend.works() : worksNow(backend);
  }

  private throwUnlessRefusal(error: unknown): void {
    if (!(error instanceof Refusal)) throw withMemoryRemedy(error, this.algorithm.memoryRemedy);
  }

  private noneWorks(): UniscryptError {
    return new UniscryptError(
      "MISSING_FEATURE",
      `no backend of ${this.algorithm.name} passes its self-check here: use another runtime or build`,
    );
  }
}
