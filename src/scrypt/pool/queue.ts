/** What the two queues of async work have in common: the scheduler, and the one for workerd. */
import type { Host } from "../../host/host.ts";
import type { Budget } from "../budget.ts";
import type { Job } from "../job.ts";
import type { Source } from "../lanes/source.ts";
import type { Spaces } from "../lanes/spaces.ts";
import type { SettingsInForce } from "../settings.ts";
import type { Call, Counts } from "./call.ts";
import { Line } from "./line.ts";
import type { Step } from "./step.ts";

/** The parts of an engine that a queue works with. */
export type Parts = {
  host: Host;
  settings: SettingsInForce;
  budget: Budget;
  spaces: Spaces;
  counts: Counts;
};

/** Work that is not cut into lanes: a native job, or a check by another algorithm. */
export type Whole<T> = {
  /** Where it runs: on the calling thread, on the host's own threads, or in a hook of the program's. */
  place: "here" | "host" | "hook";
  /** The memory that it takes, if that is enough to count. */
  bytes?: number;
  /** Does the work. `pause` gives the event loop a turn, and throws once the call is aborted. */
  run(pause: () => Promise<void>): Promise<T>;
};

/** A queue. Work that it cannot admit rejects with `BUSY`. Keys are wiped when their call settles. */
export type Queue = {
  /** Runs a job on a kernel, and resolves to its key. */
  lanes(call: Call, source: Source, job: Job): Promise<Uint8Array>;
  /** Runs other work in its turn. */
  whole<T>(call: Call, work: Whole<T>): Promise<T>;
  /** Makes way for a sync job. */
  beforeSync(): void;
  /** Looks again for work that can start. */
  wake(): void;
  /** Counts the idle time of workers from now, under the setting in force. */
  restartIdleTime(): void;
};

/** Seats for whole steps: the line for them, the steps that have one, and how many may. */
export type Bench<S extends Step<unknown>> = { line: Line<S>; seated: Set<S>; seats(): number };

/** A bench with nobody on it. */
export const newBench = <S extends Step<unknown>>(seats: () => number): Bench<S> => ({
  line: new Line(),
  seated: new Set(),
  seats,
});

/**
 * How many hooks may run at once. They are held back only so that a bound on the queue can take
 * effect. Four is the size of Node's thread pool, where a native bcrypt or Argon2 runs.
 */
export const hookSeats = ({ host, settings }: Parts): number =>
  settings.maxQueue === Infinity ? Infinity : Math.max(host.cores(), 4);

/**
 * The most milliseconds for which a hook keeps its seat. It may never settle, and must not stop all
 * logins. But if an abort freed the seat at once, clients that leave could start any number.
 */
export const PATIENCE_MS = 2000;
