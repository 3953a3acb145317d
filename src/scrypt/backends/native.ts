/** The backend on node:crypto's scrypt, or on what `configure` was given in its place. */

import type { NativeScrypt } from "../../base/native.ts";
import type { Backend } from "../../pool/backends/backend.ts";
import { nativeBackend } from "../../pool/backends/native.ts";
import type { Engine } from "../../pool/engine.ts";
import type { Job } from "../job.ts";
import { countedBytes } from "./counted.ts";
import { knownAnswer } from "./self-check.ts";

/** The job is within our limits already, so its `maxmem` is set well above all that it counts. */
const argumentsOf = (job: Job): Parameters<NativeScrypt["scryptSync"]> => {
  const { password, salt, dkLen, N, r, p } = job;
  return [password, salt, dkLen, { N, r, p, maxmem: 256 * r * (N + p + 2) }];
};

/**
 * The backend. It is checked with so many `lanes`, and 1 will do only if it is to run no more.
 * OpenSSL refuses some jobs, such as N = 2^18 with r = 1.
 */
export const nativeScrypt = (engine: Engine, lanes: 1 | 2): Backend<Job, "native"> =>
  nativeBackend<Job, NativeScrypt>(engine, {
    pair: "scrypt",
    sync: (native, job) => native.scryptSync(...argumentsOf(job)),
    async: (native, job, callback) => native.scrypt(...argumentsOf(job), callback),
    keyLengthOf: ({ dkLen }) => dkLen,
    bytesOf: countedBytes,
    knownAnswer: () => knownAnswer(lanes),
  });
