/** scrypt-js: what every other backend must agree with, and the backend of last resort. */
import scryptJs from "scrypt-js";
import { orOutOfMemory } from "../../errors.ts";
import type { Job } from "../job.ts";
import { nextTurn } from "../turn.ts";
import type { Backend } from "./backend.ts";
import { wholeJobs } from "./whole-jobs.ts";

/** The key according to scrypt-js. Its async form is not used, since that waits on timers. */
export const referenceKey = ({ password, salt, N, r, p, dkLen }: Job): Uint8Array =>
  orOutOfMemory(() => scryptJs.syncScrypt(password, salt, N, r, p, dkLen));

/** The backend. */
export const referenceBackend = (): Backend =>
  wholeJobs("scrypt-js", referenceKey, (job) => nextTurn().then(() => referenceKey(job)));
