/** Works through batches without blocking, in a worker or on the calling thread alike. */
import type { Batch, OpenBatch } from "./batch.ts";
import type { Code } from "./code.ts";
import type { Order, Reply } from "./messages.ts";

/** What a slice costs however few its steps are, as a part of a full one. */
const OVERHEAD = 1 / 32;

/** Readies a batch. If the host kills it, `fail` ends it, since nothing else will. */
type Open = (code: Code, batch: Batch, fail: (error: unknown) => void) => OpenBatch;

/** Returns the function that takes orders. It reports and yields after `slices` slices' work. */
export function runner(
  open: Open,
  reply: (message: Reply) => void,
  nextTurn: () => Promise<void>,
  slices: number,
): (order: Order) => void {
  let blocks: Batch["blocks"] = [];
  let sinceTurn = 0;

  function drop(place: number): void {
    blocks[place]?.fill(0);
    blocks[place] = undefined;
  }

  async function run(code: Code, batch: Batch): Promise<void> {
    const { shape, steps, timings } = batch;
    let running: OpenBatch | undefined;
    const fail = (error: unknown): void => {
      running?.close();
      for (let place = 0; place < blocks.length; place++) drop(place);
      reply({ kind: "failed", error });
    };
    const takeOutputs = (step: number): Batch["blocks"] =>
      steps.map((last, place) =>
        last <= step ? blocks.splice(place, 1, undefined)[0] : undefined,
      );
    try {
      blocks = batch.blocks;
      running = open(code, batch, fail);
      for (let step = 0; step < Infinity; step = running.advance()) {
        const news = running.news?.();
        if (news) await news;
        // A turn comes first, so that a call has returned before the first long stretch of work.
        sinceTurn += Math.min(Math.max(...steps) / shape.slice + OVERHEAD, 1);
        if (sinceTurn < slices) continue;
        sinceTurn = 0;
        if (step) reply({ kind: "progress", step, outputs: takeOutputs(step) });
        await nextTurn();
      }
      running.close();
      reply({ kind: "done", timings, outputs: takeOutputs(Infinity) });
    } catch (error) {
      fail(error);
    }
  }

  return (order) => (order.kind === "run" ? run(order.code, order.batch) : drop(order.place));
}
