/** A batch's way to a runner and back, with units from one task or from several. */
import type { Reply, Runner } from "../batch/messages.ts";
import { merge } from "../batch/timings.ts";
import { type KernelWork, slicesOf, type Unit, type Units } from "../batch/units.ts";
import type { TaskList } from "./list.ts";
import type { Task } from "./task.ts";

/** A task for a kernel. */
export type KernelTask = Task & { work: KernelWork<unknown>; units: Units<unknown> };

/** Whether a task is for a kernel. */
export const isForKernel = (task: Task): task is KernelTask => !!task.units;

/** More waiting units than this would change no choice, so a long list is not read to its end. */
const LOOK_AHEAD = 256;

/** After so many slices, a task goes to the back. It is twice the work of OWASP's costliest login. */
const SLICES_PER_TURN = 256;

/**
 * The units that wait for the same kind of seat as `first`, from it on: how many they are, and the
 * task of each that can share its batch.
 */
export function waitingBeside(
  first: KernelTask,
  list: TaskList,
): { all: number; partners: KernelTask[] } {
  const partners: KernelTask[] = [];
  let [all, seen] = [0, 0];
  for (const task of list.from(first)) {
    if (task.seat === first.seat && isForKernel(task)) {
      const ready = Math.min(task.ready, LOOK_AHEAD - all);
      all += ready;
      const canShare = task.place === first.place && first.units.canShareWith(task.units);
      if (canShare) partners.push(...Array(ready).fill(task));
    }
    if (all === LOOK_AHEAD || ++seen === LOOK_AHEAD) break;
  }
  return { all, partners };
}

/** Takes a task's next unit. The task then leaves the list, or keeps its place until its turn is over. */
function takeUnit(task: KernelTask, list: TaskList): Unit {
  const unit = task.units.take();
  task.countUnit(1);
  task.served += slicesOf(task.work);
  if (!task.units.left) {
    list.leave(task);
  } else if (task.served >= SLICES_PER_TURN) {
    task.served = 0;
    task.call.takeNewTicket();
    list.join(task);
  }
  return unit;
}

/** Has the rest of a task run on the calling thread. */
export function moveHere(task: KernelTask, list: TaskList): void {
  task.place = "here";
  list.join(task);
}

/**
 * Sends a batch with one unit for each of `tasks`. An error of one task's ends only that task.
 *
 * @param sit Takes the runner's seat, and returns the function that gives it up.
 */
export function sendBatch(
  runner: Runner,
  tasks: KernelTask[],
  list: TaskList,
  sit: () => () => void,
): void {
  const { kernel, shape } = tasks[0].work;
  // This runs the self-check of a new width, so it comes before anything that must be undone.
  const batch = kernel.batchOf(
    shape,
    tasks.map(({ work }) => work.steps),
  );
  const out: Map<number, { task: KernelTask; unit: Unit; keep(): void }> = new Map();
  tasks.forEach((task, place) => {
    task.attempt(() => {
      const unit = takeUnit(task, list);
      batch.blocks[place] = unit.block;
      out.set(place, { task, unit, keep: task.onEnd(() => runner.send({ kind: "drop", place })) });
    });
  });

  function takeBack(
    task: KernelTask,
    unit: Unit,
    output: Uint8Array | undefined,
    reply: Reply,
  ): void {
    const { units } = task;
    if (output) {
      units.finish(unit, output);
      return;
    }
    if ("error" in reply) units.fail(unit, tasks.length, reply.error);
    else units.restart(unit);
    // Whatever ended its worker might end the next one too.
    moveHere(task, list);
  }

  const stand = sit();
  runner.onReply = (reply) => {
    if (reply.kind !== "progress") {
      runner.onReply = undefined;
      stand();
    }
    if (reply.kind === "done") merge(batch.timings, reply.timings);
    const outputs = "outputs" in reply ? reply.outputs : [];
    const back = Array.from(out).filter(([place, { unit }]) => {
      if (reply.kind === "progress") unit.step = Math.min(reply.step, batch.steps[place]);
      return reply.kind !== "progress" || outputs[place];
    });
    for (const [place, { keep }] of back) out.delete(place) && keep();
    for (const [place, { task, unit }] of back) {
      task.attempt(() => takeBack(task, unit, outputs[place], reply));
      task.countUnit(-1);
    }
    for (const output of outputs) output?.fill(0);
    for (const task of new Set(tasks)) {
      task.report(task.units.done);
      task.attempt(() => {
        const result = task.units.result();
        if (result !== undefined) task.resolve(result);
      });
    }
  };
  runner.send({ kind: "run", code: kernel.code, batch });
}
