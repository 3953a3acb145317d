/** Derives Argon2's key: on the kernel where that runs, and else by @noble/hashes. */
import type { Call } from "../pool/call.ts";
import type { SyncCaller } from "../pool/direct.ts";
import { perform } from "../pool/engine.ts";
import { onKernel, onKernelSync } from "../pool/fallback.ts";
import { fallbackWork, keyInOnePiece } from "./fallback.ts";
import { argon2Kernel } from "./kernel.ts";
import type { Job } from "./params.ts";
import { workOf } from "./work.ts";

/** A job's key, which is wiped when its call settles. */
export const derive = async (call: Call, job: Job): Promise<Uint8Array> =>
  (await onKernel(call, argon2Kernel, (kernel) => ({ ...workOf(job), kernel }))) ??
  perform(
    call,
    fallbackWork(job, (fraction) => call.reportFromWork(fraction)),
  );

/** A job's key, for the caller to wipe. It blocks the calling thread. */
export const deriveSync = (caller: SyncCaller, job: Job): Uint8Array =>
  onKernelSync(caller, argon2Kernel, (kernel) => ({ ...workOf(job), kernel })) ??
  keyInOnePiece(job);
