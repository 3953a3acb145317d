import { Refusal } from "../refusal.ts";
import { jsKernel } from "./js-kernel.ts";
import type { Kernel } from "./kernel.ts";

/** An instance of the WebAssembly kernel or, without its module, of the JavaScript one. */
export function instantiate(module: WebAssembly.Module | undefined): Kernel {
  if (!module) return jsKernel();
  try {
    return new WebAssembly.Instance(module).exports as unknown as Kernel;
  } catch {
    // An instance reserves gigabytes of addresses, which `ulimit -v` may not leave.
    throw new Refusal();
  }
}
