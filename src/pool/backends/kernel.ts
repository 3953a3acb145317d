/** A backend that runs a job's units in slices, on a kernel in WebAssembly or in plain JavaScript. */
import type { Code, Form } from "../../batch/code.ts";
import { compile } from "../../batch/compile.ts";
import { type Check, Kernel } from "../../batch/kernel.ts";
import { sharedTwin } from "../../batch/shared.ts";
import type { KernelWork } from "../../batch/units.ts";
import type { Host } from "../../host/host.ts";
import { runToEnd } from "../direct.ts";
import type { Engine } from "../engine.ts";
import type { Backend } from "./backend.ts";

/** Makes a kernel's code. It gives `undefined` if the host will never run it, and throws if it may later. */
type Load = (host: Host) => Code | undefined;

/** What a backend on a kernel is made of. None of its functions is called until a job reaches it. */
type KernelParts<Job, Name> = {
  name: Name;
  code: Load;
  forms: Form[];
  /** Makes the check of each form against a known answer. That must bear being run again. */
  newCheck(): Check;
  workOf(job: Job): Omit<KernelWork<Uint8Array>, "kernel">;
};

/** The code of a WebAssembly kernel: the module that a bundler has `imported`, or else that in `hex`. */
export const wasmCode =
  (name: string, hex: string, imported: unknown): Load =>
  (host) => {
    // `hex` is named only once, since webpack's minifier would write it out at each use.
    const compileAs = (change: (own: string) => string, ready?: unknown): Code["module"] =>
      compile(host, change(hex), ready);
    const module = compileAs((own) => own, imported);
    return module && { name, module, forSharedMemory: sharedTwin(host, compileAs) };
  };

/** The backend on a kernel. The kernel itself remembers which of its forms have passed. */
export function kernelBackend<Job, Name extends string>(
  engine: Engine,
  { name, code, forms, newCheck, workOf }: KernelParts<Job, Name>,
): Backend<Job, Name> {
  let loaded: { kernel?: Kernel } | undefined;

  function load(): Kernel | undefined {
    const made = code(engine.host);
    return made && new Kernel(engine.spaces, made, forms, newCheck());
  }

  const workFor = (job: Job): KernelWork<Uint8Array> => ({
    ...workOf(job),
    kernel: loaded?.kernel as Kernel,
  });

  return {
    name,
    works() {
      loaded ??= { kernel: load() };
      if (loaded.kernel?.works) return true;
      loaded.kernel?.throwObstacle();
      return false;
    },
    sync: (job, caller) => runToEnd(engine, workFor(job), caller),
    async: (job, call) => engine.queue.run(call, workFor(job)),
  };
}
