/** A backend that hands whole jobs to other code: the host's own, the program's, or a package's. */
import { Refusal } from "../../base/refusal.ts";
import type { Engine } from "../engine.ts";
import type { FunctionWork } from "../task.ts";
import type { Backend } from "./backend.ts";

/** Code that derives a whole key. Either function may throw a `Refusal`. */
export type Deriver<Job> = {
  /** A job's key, in one piece. */
  sync(job: Job): Uint8Array;
  /** The same as work for the queue. */
  work(job: Job): FunctionWork<Uint8Array>;
};

/** A tiny job, and the test of its key. */
export type KnownAnswer<Job> = { job: Job; isRight(key: Uint8Array): boolean };

/** What a backend for whole jobs is made of. */
type WholeJobParts<Job, Name> = {
  name: Name;
  /** The code to use now, if there is any. Another object than the last is checked afresh. */
  find(): Deriver<Job> | undefined;
  knownAnswer(): KnownAnswer<Job>;
};

/** What a deriver's two forms have shown. A check that threw has shown nothing, and leaves no mark. */
type Verdicts<Job> = { deriver: Deriver<Job>; syncIsRight?: boolean; asyncIsRight?: boolean };

/** The backend on such code. */
export function wholeJobBackend<Job, Name extends string>(
  { queue }: Engine,
  { name, find, knownAnswer }: WholeJobParts<Job, Name>,
): Backend<Job, Name> {
  let current: Verdicts<Job>;

  function checkSync(deriver: Deriver<Job>): boolean {
    const { job, isRight } = knownAnswer();
    return isRight(deriver.sync(job));
  }

  async function checkAsync(deriver: Deriver<Job>, pause: () => Promise<void>): Promise<boolean> {
    const { job, isRight } = knownAnswer();
    return isRight(await deriver.work(job).run(pause));
  }

  return {
    name,
    works() {
      const deriver = find();
      if (!deriver) return false;
      if (current?.deriver !== deriver) current = { deriver };
      current.syncIsRight ??= checkSync(deriver);
      return current.syncIsRight;
    },
    sync: (job) => current.deriver.sync(job),
    async(job, call) {
      const verdicts = current;
      if (verdicts.asyncIsRight === false) throw new Refusal();
      const work = verdicts.deriver.work(job);
      // The async form is other code, and has a check of its own, made in the first job's turn.
      async function run(pause: () => Promise<void>): Promise<Uint8Array> {
        if (verdicts.asyncIsRight === undefined) {
          const isRight = await checkAsync(verdicts.deriver, pause);
          // Jobs that start together each check, and one wrong answer among them is final.
          verdicts.asyncIsRight = isRight && verdicts.asyncIsRight !== false;
        }
        if (!verdicts.asyncIsRight) throw new Refusal();
        return work.run(pause);
      }
      return queue.run(call, { ...work, run });
    },
  };
}
