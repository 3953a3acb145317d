/** A worker's side of a loan: it runs pieces of another worker's unit, in that worker's memory. */
import { instantiate } from "./arena.ts";
import type { Instance } from "./code.ts";
import { type Assignment, type FromHelper, type Link, sliceOf, type ToHelper } from "./pieces.ts";

/**
 * Helps until it is told to stop, and then calls `onReturned`. It returns the function that recalls
 * it, which takes effect at the next slice.
 */
export function help(
  link: Link<FromHelper, ToHelper>,
  module: WebAssembly.Module,
  nextTurn: () => Promise<void>,
  onReturned: () => void,
): () => void {
  let instance: Instance;
  let state: "idle" | "working" | "stopping" | "gone" = "idle";

  function leave(step?: number): void {
    state = "gone";
    link.onmessage = null;
    link.postMessage({ kind: "left", step });
    link.close();
    onReturned();
  }

  function recall(): void {
    if (state === "idle") leave();
    else if (state === "working") state = "stopping";
  }

  async function run(assignment: Assignment): Promise<void> {
    const { from, to, end, form, shape, scratchAt } = assignment;
    let { step } = assignment;
    state = "working";
    while (step < end && state === "working") {
      const next = Math.min(end, step + sliceOf(shape, assignment));
      instance[form](...shape.args, step, next, shape.scratch, from, to, scratchAt);
      step = next;
      if (step < end) await nextTurn();
    }
    if (state !== "working") return leave(step);
    state = "idle";
    link.postMessage({ kind: "ready" });
  }

  link.onmessage = ({ data }) => {
    if (data.kind === "piece") return run(data.assignment);
    if (data.kind === "stop") return recall();
    instance = instantiate(module, data.memory);
    link.postMessage({ kind: "ready" });
  };
  return recall;
}
