/** The two backends that run lanes in slices. They differ only in their kernel. */
import { onEdge, tryHost } from "../host.ts";
import { guarded } from "../killed.ts";
import { compile } from "../lanes/compile.ts";
import { deriveDirectly, openRun } from "../lanes/direct.ts";
import { type Form, WIDTHS } from "../lanes/kernel.ts";
import type { Source } from "../lanes/source.ts";
import { deriveInTurn } from "../pool/edge.ts";
import { schedule } from "../pool/scheduler.ts";
import type { Backend } from "./backend.ts";
import { formPasses } from "./self-check.ts";

/** The backend on a kernel, or `null` if it has no form that can run a lane alone. */
function onKernel(module: WebAssembly.Module | undefined, forms: Form[]): Backend | null {
  const passes: Partial<Record<Form, boolean>> = {};
  const source: Source = {
    module,
    timings: new Map(),
    // A wide form is checked when a batch first needs it, which spares a first call the time.
    forms: (width) =>
      forms.filter((form) => {
        if (WIDTHS[form] <= width) passes[form] ??= formPasses(module, form);
        return passes[form] !== false;
      }),
  };
  if (!source.forms(1).some((form) => passes[form])) return null;
  return {
    name: module ? "wasm" : "js",
    sync: (job, wipe) => guarded(() => deriveDirectly(source, job), wipe),
    async: (job, watch, wipe) =>
      onEdge()
        ? deriveInTurn(job, openRun(source, job), watch, wipe)
        : schedule(source, job, watch),
  };
}

let wasm: Backend | null | undefined;
let js: Backend | null | undefined;

/** The backend on the WebAssembly kernel, if that works here. */
export function wasmBackend(): Backend | null {
  if (wasm === undefined) {
    const module = tryHost(compile);
    wasm = module ? onKernel(module, Object.keys(WIDTHS) as Form[]) : null;
  }
  return wasm;
}

/** The backend on the JavaScript kernel, if that works here. */
export function jsBackend(): Backend | null {
  if (js === undefined) js = onKernel(undefined, ["scalar"]);
  return js;
}
