/** bcrypt's backends, and the way to derive a key on them. */
import { warnOnce } from "../base/warn.ts";
import { Choice } from "../pool/backends/choice.ts";
import { kernelBackend, wasmCode } from "../pool/backends/kernel.ts";
import { wholeJobBackend } from "../pool/backends/whole-job.ts";
import type { Call } from "../pool/call.ts";
import type { SyncCaller } from "../pool/direct.ts";
import { perEngine } from "../pool/engine.ts";
import { BCRYPTJS, NotText } from "./fallback.ts";
import { FORMS } from "./forms.ts";
import { imported } from "./imported.ts";
import type { Job } from "./job.ts";
import { knownAnswer, newCheck } from "./self-check.ts";
import type { Setting } from "./text.ts";
import { KERNEL } from "./wasm.generated.ts";
import { workOf } from "./work.ts";

/** The backends of the shared engine. */
export const backends: () => Choice<Job, "wasm" | "js"> = /* @__PURE__ */ perEngine(
  (engine) =>
    new Choice<Job, "wasm" | "js">(engine, {
      name: "bcrypt",
      memoryRemedy: "bcrypt needs little at any cost, so free some and try again",
      backends: [
        kernelBackend(engine, {
          name: "wasm",
          code: wasmCode("bcrypt", KERNEL, imported),
          forms: FORMS,
          newCheck,
          workOf: ({ input, setting }) => workOf(input, setting),
        }),
        wholeJobBackend(engine, { name: "js", find: () => BCRYPTJS, knownAnswer }),
      ],
    }),
);

function warnIfNotText(error: unknown): undefined {
  if (!(error instanceof NotText)) throw error;
  warnOnce(
    "without WebAssembly, bcrypt takes only text: bytes, and Bun's hashes of long passwords, cannot be checked",
  );
}

/** The key for 72 bytes of `input`. It is `undefined` if bcryptjs must serve, and cannot take them. */
export const derive = (
  call: Call,
  input: Uint8Array,
  setting: Setting,
): Promise<Uint8Array | undefined> =>
  backends().async({ input, setting }, call).catch(warnIfNotText);

/** {@link derive}, blocking the calling thread. */
export function deriveSync(
  caller: SyncCaller,
  input: Uint8Array,
  setting: Setting,
): Uint8Array | undefined {
  try {
    return backends().sync({ input, setting }, caller);
  } catch (error) {
    return warnIfNotText(error);
  }
}
