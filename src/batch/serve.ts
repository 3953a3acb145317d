/** All that a worker does: its own batches, and its loans to other workers. */
import { Arena } from "./arena.ts";
import { openBatch } from "./batch.ts";
import type { Code, Plain } from "./code.ts";
import { Crew } from "./crew.ts";
import { help } from "./helper.ts";
import { forPosting, type WorkerOrder, type WorkerReply } from "./messages.ts";
import { runner } from "./runner.ts";

/** Each report takes time from a core that is at work, and nothing else waits on this thread. */
const SLICES_PER_TURN = 2;

/** What a worker has of its runtime, and the JavaScript kernel that it was started with, if any. */
type Surroundings = {
  post(reply: WorkerReply): void;
  nextTurn(): Promise<void>;
  now(): number;
  plain?: Plain;
};

/** Returns the function that takes the pool's orders. */
export function serve({ post, nextTurn, now, plain }: Surroundings): (order: WorkerOrder) => void {
  // Memory cannot shrink, so the pool ends the worker to free it.
  let arena: Arena | undefined;
  let crew: Crew | undefined;
  let recall: (() => void) | undefined;
  /** A module is slow to send, so each comes only once. */
  const modules: Map<string, Code["module"]> = new Map();

  function moduleOf({ name, module = modules.get(name) }: Code): Code["module"] {
    modules.set(name, module);
    return module;
  }

  const obey = runner(
    (code, batch) => {
      const kind = plain ? "plain" : code.isShared ? "shared" : "own";
      if (arena?.kind !== kind) arena = new Arena(kind);
      crew = code.isShared && batch.shape.parts ? new Crew(batch.shape) : undefined;
      return openBatch(arena, { ...code, module: moduleOf(code), plain }, batch, now, crew);
    },
    (reply) => {
      if (reply.kind !== "progress") crew = undefined;
      post(forPosting(reply));
    },
    nextTurn,
    SLICES_PER_TURN,
  );

  return (order) => {
    switch (order.kind) {
      case "help": {
        const module = moduleOf(order.code) as WebAssembly.Module;
        recall = help(order.link, module, nextTurn, () => post({ kind: "returned" }));
        return;
      }
      case "recall":
        return recall?.();
      case "borrow":
        return crew ? crew.add(order.id, order.link) : order.link.close();
      case "lose":
        return crew?.lose(order.id);
      default:
        obey(order);
        // A unit that has been dropped need not wait for the end of its round.
        crew?.wake();
    }
  };
}
