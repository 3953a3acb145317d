/** Derives bcrypt's key: on the kernel where that runs, and else by bcryptjs. */

import { warnOnce } from "../base/warn.ts";
import type { Call } from "../pool/call.ts";
import type { SyncCaller } from "../pool/direct.ts";
import { perform } from "../pool/engine.ts";
import { onKernel, onKernelSync } from "../pool/fallback.ts";
import { fallbackWork, keyInOnePiece, textFor } from "./fallback.ts";
import { bcryptKernel } from "./kernel.ts";
import type { Setting } from "./text.ts";
import { workOf } from "./work.ts";

function textOrWarning(input: Uint8Array): string | undefined {
  const text = textFor(input);
  if (text === undefined) {
    warnOnce(
      "without WebAssembly, bcrypt takes only text: bytes, and Bun's hashes of long passwords, cannot be checked",
    );
  }
  return text;
}

/** The key for 72 bytes of `input`. It is `undefined` if bcryptjs must serve, and cannot take them. */
export async function derive(
  call: Call,
  input: Uint8Array,
  setting: Setting,
): Promise<Uint8Array | undefined> {
  const key = await onKernel(call, bcryptKernel, (kernel) => ({
    ...workOf(input, setting),
    kernel,
  }));
  if (key) return key;
  const text = textOrWarning(input);
  if (text === undefined) return undefined;
  return perform(
    call,
    fallbackWork(text, setting, (fraction) => call.reportFromWork(fraction)),
  );
}

/** {@link derive}, blocking the calling thread. */
export function deriveSync(
  caller: SyncCaller,
  input: Uint8Array,
  setting: Setting,
): Uint8Array | undefined {
  const key = onKernelSync(caller, bcryptKernel, (kernel) => ({
    ...workOf(input, setting),
    kernel,
  }));
  if (key) return key;
  const text = textOrWarning(input);
  return text === undefined ? undefined : keyInOnePiece(text, setting);
}
