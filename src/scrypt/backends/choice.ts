/** Gives each job to the first backend that works here and does not refuse it. */
import { outOfMemory } from "../../errors.ts";
import type { Watch } from "../control.ts";
import { type Job, tableBytes } from "../job.ts";
import { recover } from "../killed.ts";
import { finishTurn } from "../pool/edge.ts";
import { Refusal } from "../refusal.ts";
import type { Backend, BackendName } from "./backend.ts";
import { jsBackend, wasmBackend } from "./kernels.ts";
import { nativeBackend } from "./native.ts";
import { referenceBackend } from "./reference.ts";

/** In order. Each is looked for, and checked, only once it is reached. */
const BACKENDS = [wasmBackend, nativeBackend, jsBackend];

/** The first backend from place `from` on that passes the self-check, and the place after it. */
function firstFrom(from: number): [Backend, number] {
  recover();
  for (let place = from; place < BACKENDS.length; place++) {
    const backend = BACKENDS[place]();
    if (backend) return [backend, place + 1];
  }
  return [referenceBackend(), BACKENDS.length];
}

/** No kernel can address a larger table, and the limits are the same on every backend. */
function checkAddressable(job: Job): void {
  if (tableBytes(job) >= 2 ** 32) throw outOfMemory();
}

/** The backend that jobs go to first. */
export const currentBackend = (): BackendName => firstFrom(0)[0].name;

/** Runs a job to its end on the calling thread. If it is killed, the next job calls `wipe`. */
export function deriveSync(job: Job, wipe: () => void, from = 0): Uint8Array {
  checkAddressable(job);
  const [backend, next] = firstFrom(from);
  finishTurn();
  try {
    return backend.sync(job, wipe);
  } catch (error) {
    if (error instanceof Refusal) return deriveSync(job, wipe, next);
    throw error;
  }
}

/** Runs a job without blocking the calling thread for long. */
export async function deriveAsync(
  job: Job,
  watch: Watch,
  wipe: () => void,
  from = 0,
): Promise<Uint8Array> {
  checkAddressable(job);
  const [backend, next] = firstFrom(from);
  try {
    return await backend.async(job, watch, wipe);
  } catch (error) {
    if (error instanceof Refusal) return deriveAsync(job, watch, wipe, next);
    throw error;
  }
}
