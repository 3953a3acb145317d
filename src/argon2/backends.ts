/** Argon2's backends, and the way to derive a key on them. */
import { Choice } from "../pool/backends/choice.ts";
import { kernelBackend, wasmCode } from "../pool/backends/kernel.ts";
import { nativeBackend } from "../pool/backends/native.ts";
import type { Call } from "../pool/call.ts";
import type { SyncCaller } from "../pool/direct.ts";
import { perEngine } from "../pool/engine.ts";
import { firstBlocksInSlices, needsSlices } from "./first-blocks.ts";
import { FORMS } from "./forms.ts";
import { imported } from "./imported.ts";
import { instantiate } from "./js-kernel.ts";
import { JS_KERNEL } from "./js-script.generated.ts";
import { NATIVE, suitsNative } from "./native.ts";
import type { Job } from "./params.ts";
import { newCheck } from "./self-check.ts";
import { KERNEL } from "./wasm.generated.ts";
import { workOf } from "./work.ts";

/** The backends, in the order in which they are tried. */
type BackendName = "wasm" | "native" | "js";

/** The blocks in a slice of the JavaScript kernel, which is several times as slow as the other. */
const PLAIN_SLICE = 1024;

/** The backends of the shared engine. */
export const backends: () => Choice<Job, BackendName> = /* @__PURE__ */ perEngine(
  (engine) =>
    new Choice<Job, BackendName>(engine, {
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
        nativeBackend(engine, NATIVE),
        kernelBackend(engine, {
          name: "js",
          code: () => ({ name: "plain argon2", plain: { instantiate }, script: JS_KERNEL }),
          forms: [{ name: "plain", width: 1, guess: 1 }],
          newCheck,
          workOf: (job) => workOf(job, PLAIN_SLICE),
        }),
      ],
    }),
);

const isForNative = (job: Job): boolean => backends().current() === "native" && suitsNative(job);

/** A job's key, which is wiped when its call settles. */
export async function derive(call: Call, job: Job): Promise<Uint8Array> {
  const isSliced = needsSlices(call, job) && !isForNative(job);
  const firstBlocks = isSliced ? await firstBlocksInSlices(call, job) : undefined;
  return backends().async({ ...job, firstBlocks }, call);
}

/** A job's key, for the caller to wipe. It blocks the calling thread. */
export const deriveSync = (caller: SyncCaller, job: Job): Uint8Array =>
  backends().sync(job, caller);
