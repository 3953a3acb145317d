/** Argon2's backends, and the way to derive a key on them. */
import { Choice } from "../pool/backends/choice.ts";
import { kernelBackend, wasmCode } from "../pool/backends/kernel.ts";
import { wholeJobBackend } from "../pool/backends/whole-job.ts";
import type { Call } from "../pool/call.ts";
import type { SyncCaller } from "../pool/direct.ts";
import { perEngine } from "../pool/engine.ts";
import { NOBLE } from "./fallback.ts";
import { firstBlocksInSlices, needsSlices } from "./first-blocks.ts";
import { FORMS } from "./forms.ts";
import { imported } from "./imported.ts";
import type { Job } from "./params.ts";
import { knownAnswer, newCheck } from "./self-check.ts";
import { KERNEL } from "./wasm.generated.ts";
import { workOf } from "./work.ts";

/** The backends of the shared engine. */
export const backends: () => Choice<Job, "wasm" | "js"> = /* @__PURE__ */ perEngine(
  (engine) =>
    new Choice<Job, "wasm" | "js">(engine, {
      name: "Argon2",
      memoryRemedy: "lower memoryCost",
      backends: [
        kernelBackend(engine, {
          name: "wasm",
          code: wasmCode("argon2", KERNEL, imported),
          forms: FORMS,
          newCheck,
          workOf,
        }),
        wholeJobBackend(engine, { name: "js", find: () => NOBLE, knownAnswer }),
      ],
    }),
);

/** A job's key, which is wiped when its call settles. */
export async function derive(call: Call, job: Job): Promise<Uint8Array> {
  const isSliced = needsSlices(call, job) && backends().current() === "wasm";
  const firstBlocks = isSliced ? await firstBlocksInSlices(call, job) : undefined;
  return backends().async({ ...job, firstBlocks }, call);
}

/** A job's key, for the caller to wipe. It blocks the calling thread. */
export const deriveSync = (caller: SyncCaller, job: Job): Uint8Array =>
  backends().sync(job, caller);
