/** bcrypt's backends, and the way to derive a key on them. */
import type { Code } from "../batch/code.ts";
import { Choice } from "../pool/backends/choice.ts";
import { kernelBackend, wasmCode } from "../pool/backends/kernel.ts";
import type { Call } from "../pool/call.ts";
import type { SyncCaller } from "../pool/direct.ts";
import { perEngine } from "../pool/engine.ts";
import { FORMS, LANE } from "./forms.ts";
import { imported } from "./imported.ts";
import type { Job } from "./job.ts";
import { startingFrom } from "./js-kernel.ts";
import { JS_KERNEL } from "./js-script.generated.ts";
import { newCheck } from "./self-check.ts";
import type { Setting } from "./text.ts";
import { KERNEL } from "./wasm.generated.ts";
import { workOf } from "./work.ts";

/** Both kernels need it, and webpack would write a constant out at each use. */
const wasm = { hex: KERNEL };

/** The module ends with Blowfish's starting state, which the JavaScript kernel takes from there. */
function plainCode(): Code {
  const hex = wasm.hex.slice(-2 * (LANE.end - LANE.subkeys));
  const script = `${JS_KERNEL}var plainKernel=kernel.startingFrom("${hex}");`;
  return { name: "plain bcrypt", plain: startingFrom(hex), script };
}

/** The backends of the shared engine. */
export const backends: () => Choice<Job, "wasm" | "js"> = /* @__PURE__ */ perEngine(
  (engine) =>
    new Choice<Job, "wasm" | "js">(engine, {
      name: "bcrypt",
      memoryRemedy: "bcrypt needs little at any cost, so free some and try again",
      backends: [
        kernelBackend(engine, {
          name: "wasm",
          code: wasmCode("bcrypt", wasm.hex, imported),
          forms: FORMS,
          newCheck,
          workOf,
        }),
        kernelBackend(engine, {
          name: "js",
          code: plainCode,
          forms: FORMS.slice(0, 1),
          newCheck,
          workOf,
        }),
      ],
    }),
);

/** The key for 72 bytes of `input`, which is wiped when its call settles. */
export const derive = (call: Call, input: Uint8Array, setting: Setting): Promise<Uint8Array> =>
  backends().async({ input, setting }, call);

/** The same, for the caller to wipe. It blocks the calling thread. */
export const deriveSync = (caller: SyncCaller, input: Uint8Array, setting: Setting): Uint8Array =>
  backends().sync({ input, setting }, caller);
