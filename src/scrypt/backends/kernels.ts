/** The two backends that run lanes in slices. They differ only in their kernel. */
import { tryHost } from "../../host/globals.ts";
import { closing, guarded, unguarded } from "../../host/killed.ts";
import { compile } from "../lanes/compile.ts";
import { openRun, type Run } from "../lanes/direct.ts";
import { type Form, WIDTHS } from "../lanes/kernel.ts";
import type { Source } from "../lanes/source.ts";
import type { Parts, Queue } from "../pool/queue.ts";
import type { Backend, SyncCaller } from "./backend.ts";
import type { SelfCheck } from "./self-check.ts";

function runToEnd(run: Run, { wipe, report }: SyncCaller): Uint8Array {
  const slices = (): Uint8Array => {
    for (;;) {
      const key = run.advance();
      if (key) return key;
      if (report) unguarded(() => report(run.done()));
    }
  };
  return guarded(() => closing(slices, run.close), wipe);
}

/** The backend on a kernel, or `null` if it has no form that can run a lane alone. */
function onKernel(
  parts: Parts,
  queue: Queue,
  check: SelfCheck,
  module: Source["module"],
): Backend | null {
  const forms: Form[] = module ? (Object.keys(WIDTHS) as Form[]) : ["scalar"];
  const passes: Partial<Record<Form, boolean>> = {};
  let freshCost: number | undefined;
  const source: Source = {
    module,
    timings: new Map(),
    freshCost() {
      // The JavaScript kernel gains nothing from a wider batch, whatever memory costs.
      freshCost ??= module ? parts.spaces.timeFreshMemory(module) : 0;
      return freshCost;
    },
    // A wide form is checked when a batch first needs it, which spares a first call the time.
    forms: (width) =>
      forms.filter((form) => {
        if (WIDTHS[form] <= width) passes[form] ??= check.formPasses(module, form);
        return passes[form] !== false;
      }),
  };
  if (!source.forms(1).some((form) => passes[form])) return null;
  return {
    name: module ? "wasm" : "js",
    sync: (job, caller) => runToEnd(openRun(parts, source, job), caller),
    async: (job, call) => queue.lanes(call, source, job),
  };
}

/** The backend on the WebAssembly kernel, if that works here. */
export function wasmBackend(parts: Parts, queue: Queue, check: SelfCheck): Backend | null {
  const module = tryHost(() => compile(parts.host));
  return module ? onKernel(parts, queue, check, module) : null;
}

/** The backend on the JavaScript kernel, if that works here. */
export const jsBackend = (parts: Parts, queue: Queue, check: SelfCheck): Backend | null =>
  onKernel(parts, queue, check, undefined);
