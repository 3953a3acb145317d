/** Runs one Argon2 job as a call of its own, with its progress, in either form. */
import { derive, deriveSync } from "../../argon2/backends.ts";
import type { Job } from "../../argon2/params.ts";
import type { Bytes } from "../../base/bytes.ts";
import { type Control, handOver, part, watch } from "../../base/control.ts";
import { secretCopy } from "../../base/secret-bytes.ts";
import { type Secret, withSecrets } from "../../base/secrets.ts";
import type { Call } from "../../pool/call.ts";
import { withCall } from "../../pool/engine.ts";

/** Checks a call's input, and copies it into a job. */
type Start = (secret: Secret) => Job;

/** Makes a result of a key, which is then wiped. */
export type Output<T> = (key: Uint8Array, job: Job) => T;

/** The key itself, in a copy that the caller can wipe. */
export const copyOfKey: Output<Bytes> = (key) => secretCopy(key);

/** A job's key, with progress from 0. The call itself reports 1, once it has its result. */
export function keyWithin(call: Call, job: Job): Promise<Uint8Array> {
  call.report(0);
  return call.inPart(0, 1, () => derive(call, job));
}

/** Runs a job without blocking. `start` runs at once. */
export const runAsync = <T>(
  control: Control | undefined,
  output: Output<T>,
  start: Start,
): Promise<T> =>
  withCall(control, async (call) => {
    const job = start(call.secret);
    return output(await keyWithin(call, job), job);
  });

/** Runs a job to its end on the calling thread. */
export const runSync = <T>(control: Control | undefined, output: Output<T>, start: Start): T =>
  withSecrets((secret, wipe) => {
    const whole = watch(control);
    const report = control?.onProgress && part(whole, 0, 1);
    const job = start(secret);
    return handOver(output(secret(deriveSync({ wipe, report }, job)), job), whole);
  });
