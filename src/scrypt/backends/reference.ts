/** scrypt-js: what every other backend must agree with, and the backend of last resort. */
import scryptJs from "scrypt-js";
import { orOutOfMemory } from "../../base/errors.ts";
import type { Queue } from "../../pool/queue.ts";
import type { Job } from "../job.ts";
import { type Backend, countedBytes } from "./backend.ts";

/** The key according to scrypt-js. Its async form is not used, since that waits on timers. */
export const referenceKey = ({ password, salt, N, r, p, dkLen }: Job): Uint8Array =>
  orOutOfMemory(() => scryptJs.syncScrypt(password, salt, N, r, p, dkLen));

/** The backend. It runs a job in one piece, so it reports no progress and cannot be stopped. */
export const referenceBackend = (queue: Queue): Backend => ({
  name: "scrypt-js",
  sync: referenceKey,
  async: (job, call) =>
    queue.run(call, {
      where: "here",
      bytes: countedBytes(job),
      run: (pause) => pause().then(() => referenceKey(job)),
    }),
});
