/**
 * Async calls on workerd, where concurrent requests share 128 MB but may not share promises or
 * timers, and where a request can be dropped at any `await` without its `finally` running.
 *
 * So one job runs at a time, and every call waits on timers of its own. A job whose request has
 * stopped driving it is finished by the next in line, which wipes its table.
 */
import { killed } from "../../errors.ts";
import type { Watch } from "../control.ts";
import { type Job, work } from "../job.ts";
import { guarded, recover } from "../killed.ts";
import { SLICE } from "../lanes/batch.ts";
import type { Run } from "../lanes/direct.ts";
import { nextEdgeTurn } from "../turn.ts";

type Turn = {
  run: Run;
  /** Clears the call's secrets. */
  wipe(): void;
  /** Set once the job has ended. */
  outcome?: { key: Uint8Array } | { error: unknown };
};

const POLLS_UNTIL_ABANDONED = 50;

/** A timer costs a millisecond, so a job rests only after this much of its work, as N·r·p. */
const WORK_PER_REST = 4 * SLICE;

let current: Turn | undefined;

function end(turn: Turn, outcome: Turn["outcome"]): void {
  turn.run.close();
  turn.outcome = outcome;
  if (current === turn) current = undefined;
}

function advance(turn: Turn): void {
  const slice = (): void => {
    try {
      const key = turn.run.advance();
      if (key) end(turn, { key });
    } catch (error) {
      end(turn, { error });
    }
  };
  guarded(slice, () => {
    end(turn, { error: killed() });
    turn.wipe();
  });
}

/** Runs the job in progress, if any, to its end, so that its memory is free. */
export function finishTurn(): void {
  while (current) advance(current);
}

async function waitForTurn(watch: Watch): Promise<void> {
  for (let still = 0; current; ) {
    const other = current;
    const { done } = other.run;
    await nextEdgeTurn();
    recover();
    watch.report(0);
    still = current === other && other.run.done === done ? still + 1 : 0;
    if (still > POLLS_UNTIL_ABANDONED) finishTurn();
  }
}

/** Waits until no other job is in progress, then runs this one in slices. */
export async function deriveInTurn(
  job: Job,
  run: Run,
  watch: Watch,
  wipe: () => void,
): Promise<Uint8Array> {
  while (current) await waitForTurn(watch);
  const turn: Turn = { run, wipe };
  current = turn;
  try {
    for (let rested = 0; !turn.outcome; ) {
      advance(turn);
      if (!turn.outcome && (run.done - rested) * work(job) >= WORK_PER_REST) {
        rested = run.done;
        await nextEdgeTurn();
        recover();
      }
      watch.report(run.done);
    }
  } catch (error) {
    if (turn.outcome && "key" in turn.outcome) turn.outcome.key.fill(0);
    end(turn, { error });
  }
  const outcome = turn.outcome as NonNullable<Turn["outcome"]>;
  if ("error" in outcome) throw outcome.error;
  return outcome.key;
}
