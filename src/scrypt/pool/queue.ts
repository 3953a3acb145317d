/** What the two queues of async work have in common: the scheduler, and the one for workerd. */
import type { Host } from "../../host/host.ts";
import type { Budget } from "../budget.ts";
import type { Watch } from "../control.ts";
import type { Job } from "../job.ts";
import type { Source } from "../lanes/source.ts";
import type { Spaces } from "../lanes/spaces.ts";
import type { Settings } from "../settings.ts";
import type { Calls, Ticket } from "./calls.ts";

/** The parts of an engine that a queue works with. */
export type Parts = {
  host: Host;
  settings: Settings;
  budget: Budget;
  spaces: Spaces;
  calls: Calls;
};

/** The call that a piece of work is for. */
export type Caller = {
  ticket: Ticket;
  watch: Watch;
  /** Clears the call's secrets, for work that is killed and so cannot. */
  wipe(): void;
};

/** Work that is not cut into lanes: a native job, or a check by another algorithm. */
export type Whole<T> = {
  /** Where it runs: on the calling thread, on the host's own threads, or as the program likes. */
  place: "here" | "host" | "program";
  /** The memory that it takes, if that is enough to count. */
  bytes?: number;
  /** Does the work. `pause` gives the event loop a turn, and throws once the call is aborted. */
  run(pause: () => Promise<void>): Promise<T>;
};

/** A queue. Work that it cannot admit rejects with `BUSY`. */
export type Queue = {
  /** Runs a job on a kernel, and resolves to its key. */
  lanes(caller: Caller, source: Source, job: Job): Promise<Uint8Array>;
  /** Runs other work in its turn. */
  whole<T>(caller: Caller, work: Whole<T>): Promise<T>;
  /** Makes way for a sync job. */
  beforeSync(): void;
  /** Looks again for work that can start. */
  wake(): void;
  /** Counts the idle time of workers from now, under the setting in force. */
  restartIdleTime(): void;
};
