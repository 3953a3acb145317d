/** Gives each job to the first backend that works here and does not refuse it. */
import { outOfMemory } from "../../errors.ts";
import type { Watch } from "../control.ts";
import { type Job, tableBytes } from "../job.ts";
import { guarded, recover } from "../killed.ts";
import { finishTurn } from "../pool/edge.ts";
import { Refusal } from "../refusal.ts";
import type { Backend, BackendName } from "./backend.ts";
import { jsBackend, wasmBackend } from "./kernels.ts";
import { nativeBackend } from "./native.ts";
import { referenceBackend } from "./reference.ts";

/** The backends that pass the self-check. Each is checked only once it is reached. */
function* backends(): Generator<Backend, undefined> {
  recover();
  for (const find of [wasmBackend, nativeBackend, jsBackend, referenceBackend]) {
    const backend = find();
    if (backend) yield backend;
  }
}

/** No kernel can address a larger table, and the limits are the same on every backend. */
function checkAddressable(job: Job): void {
  if (tableBytes(job) >= 2 ** 32) throw outOfMemory();
}

/** The backend that jobs go to first. */
export const currentBackend = (): BackendName => (backends().next().value as Backend).name;

/** Runs a job to its end on the calling thread. If it is killed, the next job calls `wipe`. */
export function deriveSync(job: Job, wipe: () => void): Uint8Array {
  checkAddressable(job);
  for (const backend of backends()) {
    try {
      return guarded(() => {
        finishTurn();
        return backend.sync(job);
      }, wipe);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
  }
  throw new Refusal("scrypt-js refuses no job");
}

/** Runs a job without blocking the calling thread for long. */
export async function deriveAsync(job: Job, watch: Watch, wipe: () => void): Promise<Uint8Array> {
  checkAddressable(job);
  for (const backend of backends()) {
    try {
      return await backend.async(job, watch, wipe);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
  }
  throw new Refusal("scrypt-js refuses no job");
}
