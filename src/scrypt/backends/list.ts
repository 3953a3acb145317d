/** scrypt's backends, and the way to derive a key on them. */
import { outOfMemory } from "../../base/errors.ts";
import { Choice } from "../../pool/backends/choice.ts";
import { kernelBackend, wasmCode } from "../../pool/backends/kernel.ts";
import { wholeJobBackend } from "../../pool/backends/whole-job.ts";
import type { Call } from "../../pool/call.ts";
import type { SyncCaller } from "../../pool/direct.ts";
import { perEngine } from "../../pool/engine.ts";
import { type Job, tableBytes } from "../job.ts";
import { FORMS } from "../lanes/forms.ts";
import { imported } from "../lanes/imported.ts";
import { instantiate } from "../lanes/js-kernel.ts";
import { JS_KERNEL } from "../lanes/js-script.generated.ts";
import { KERNEL } from "../lanes/wasm.generated.ts";
import { lanesOf } from "../lanes/work.ts";
import { coldLane } from "./cold.ts";
import { nativeScrypt } from "./native.ts";
import { REFERENCE } from "./reference.ts";
import { knownAnswer, newCheck } from "./self-check.ts";

/** The backends, in the order in which they are tried. */
export type BackendName = "wasm" | "native" | "js" | "scrypt-js";

const MEMORY_REMEDY = "lower N, r or p";

/** The backends of the shared engine. */
export const backends: () => Choice<Job, BackendName> = /* @__PURE__ */ perEngine(
  (engine) =>
    new Choice<Job, BackendName>(engine, {
      name: "scrypt",
      memoryRemedy: MEMORY_REMEDY,
      backends: [
        kernelBackend(engine, {
          name: "wasm",
          code: wasmCode("scrypt", KERNEL, imported),
          forms: FORMS,
          newCheck,
          workOf: lanesOf,
        }),
        nativeScrypt(engine, 2),
        kernelBackend(engine, {
          name: "js",
          code: () => ({ name: "plain scrypt", plain: { instantiate }, script: JS_KERNEL }),
          forms: FORMS.slice(0, 1),
          newCheck,
          workOf: lanesOf,
        }),
        wholeJobBackend(engine, {
          name: "scrypt-js",
          find: () => REFERENCE,
          knownAnswer: () => knownAnswer(2),
        }),
      ],
    }),
);

/** No kernel can address a larger table, and the limits are the same on every backend. */
function checkAddressable(job: Job): void {
  if (tableBytes(job) >= 2 ** 32) throw outOfMemory(MEMORY_REMEDY);
}

/** A job's key, which is wiped when its call settles. */
export function derive(call: Call, job: Job): Promise<Uint8Array> {
  checkAddressable(job);
  return backends().async(job, call, coldLane().backendFor(job, call));
}

/** A job's key, for the caller to wipe. It blocks the calling thread. */
export function deriveSync(caller: SyncCaller, job: Job): Uint8Array {
  checkAddressable(job);
  return backends().sync(job, caller);
}
