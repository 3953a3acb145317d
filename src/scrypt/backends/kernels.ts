/** The two backends that run lanes in slices. They differ only in their kernel. */
import type { Code } from "../../batch/code.ts";
import { compile } from "../../batch/compile.ts";
import { Kernel } from "../../batch/kernel.ts";
import { runToEnd } from "../../pool/direct.ts";
import type { Engine } from "../../pool/engine.ts";
import { FORMS } from "../lanes/forms.ts";
import { imported } from "../lanes/imported.ts";
import { instantiate } from "../lanes/js-kernel.ts";
import { JS_KERNEL } from "../lanes/js-script.generated.ts";
import { KERNEL } from "../lanes/wasm.generated.ts";
import { lanesOf } from "../lanes/work.ts";
import type { Backend } from "./backend.ts";
import type { SelfCheck } from "./self-check.ts";

/** The backend on a kernel, or `null` if that does not work here. */
function onKernel(engine: Engine, check: SelfCheck, code: Code): Backend | null {
  const forms = code.module ? FORMS : FORMS.slice(0, 1);
  const kernel = new Kernel(engine.spaces, code, forms, (...trial) => check.formPasses(...trial));
  if (!kernel.works) return null;
  return {
    name: code.module ? "wasm" : "js",
    sync: (job, caller) => runToEnd(engine, { ...lanesOf(job), kernel }, caller),
    async: (job, call) => engine.queue.run(call, { ...lanesOf(job), kernel }),
  };
}

/** The backend on the WebAssembly kernel, if that works here. */
export function wasmBackend(engine: Engine, check: SelfCheck): Backend | null {
  const module = compile(engine.host, KERNEL, imported);
  return module ? onKernel(engine, check, { name: "scrypt", module }) : null;
}

/** The backend on the JavaScript kernel, if that works here. */
export const jsBackend = (engine: Engine, check: SelfCheck): Backend | null =>
  onKernel(engine, check, { name: "plain scrypt", plain: { instantiate }, script: JS_KERNEL });
