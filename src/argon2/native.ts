/** How a job is put to node:crypto's Argon2, or to what `configure` was given in its place. */
import type { NativeArgon2 } from "../base/native.ts";
import type { NativeParts } from "../pool/backends/native.ts";
import type { Job } from "./params.ts";
import { knownAnswer } from "./self-check.ts";

const parametersOf = (job: Job): Parameters<NativeArgon2["argon2Sync"]>[1] => ({
  message: job.password,
  nonce: job.salt,
  memory: job.m,
  passes: job.t,
  parallelism: job.p,
  tagLength: job.keyLength,
  ...(job.secret?.length && { secret: job.secret }),
  ...(job.data?.length && { associatedData: job.data }),
});

/** Node has no parameter for the version, and would give a wrong key for 16 with no error. */
export const suitsNative = ({ version, m, p }: Job): boolean => version === 19 && m >= 8 * p;

/** The parts of the backend. */
export const NATIVE: NativeParts<Job, NativeArgon2> = {
  pair: "argon2",
  sync: (native, job) => native.argon2Sync(job.type, parametersOf(job)),
  async: (native, job, callback) => native.argon2(job.type, parametersOf(job), callback),
  takes: suitsNative,
  keyLengthOf: ({ keyLength }) => keyLength,
  bytesOf: ({ m }) => 1024 * m,
  knownAnswer,
};
