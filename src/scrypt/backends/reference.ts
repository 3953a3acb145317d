/** scrypt-js: what every other backend must agree with, and the backend of last resort. */
import scryptJs from "scrypt-js";
import { orOutOfMemory } from "../../base/errors.ts";
import type { Deriver } from "../../pool/backends/whole-job.ts";
import type { Job } from "../job.ts";
import { countedBytes } from "./counted.ts";

/** Its async form is not used, since that waits on timers. */
const referenceKey = ({ password, salt, N, r, p, dkLen }: Job): Uint8Array =>
  orOutOfMemory(() => scryptJs.syncScrypt(password, salt, N, r, p, dkLen));

/** scrypt-js runs a job in one piece, so it reports no progress and cannot be stopped. */
export const REFERENCE: Deriver<Job> = {
  sync: referenceKey,
  work: (job) => ({
    where: "here",
    bytes: countedBytes(job),
    run: (pause) => pause().then(() => referenceKey(job)),
  }),
};
