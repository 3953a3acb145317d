/** Works through batches without blocking, in a worker or on the calling thread alike. */
import { type Batch, SLICE, type Task } from "../lanes/batch.ts";
import type { Order, Reply } from "./messages.ts";

/** What a slice costs however small it is, in the units of {@link SLICE}. */
const OVERHEAD = 512;

/** Readies a task. If the host kills it, `fail` ends it, since nothing else will. */
type Open = (
  module: WebAssembly.Module | undefined,
  task: Task,
  fail: (error: unknown) => void,
) => Batch;

/** Returns the function that takes orders. It reports and yields after `slices` slices' work. */
export function runner(
  open: Open,
  reply: (message: Reply) => void,
  nextTurn: () => Promise<void>,
  slices: number,
): (order: Order) => void {
  let blocks: Task["blocks"] = [];
  let sinceTurn = 0;

  function drop(place: number): void {
    blocks[place]?.fill(0);
    blocks[place] = undefined;
  }

  async function mix(module: WebAssembly.Module | undefined, task: Task): Promise<void> {
    let batch: Batch | undefined;
    const fail = (error: unknown): void => {
      batch?.close();
      for (let place = 0; place < blocks.length; place++) drop(place);
      reply({ kind: "failed", error });
    };
    try {
      blocks = task.blocks;
      batch = open(module, task, fail);
      for (let done = 0; done < 1; ) {
        // A turn comes first, so that a call has returned before the first long stretch of work.
        sinceTurn += Math.min(2 * task.N * task.r + OVERHEAD, SLICE);
        if (sinceTurn >= slices * SLICE) {
          sinceTurn = 0;
          if (done) reply({ kind: "progress", done });
          await nextTurn();
        }
        done = batch.advance();
      }
      batch.close();
      blocks = [];
      reply({ kind: "mixed", task });
    } catch (error) {
      fail(error);
    }
  }

  return (order) => (order.kind === "mix" ? mix(order.module, order.task) : drop(order.place));
}
