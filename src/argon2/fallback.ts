/** Argon2 by @noble/hashes, on the calling thread, for where WebAssembly does not run. */
import {
  argon2d,
  argon2dAsync,
  argon2i,
  argon2iAsync,
  argon2id,
  argon2idAsync,
} from "@noble/hashes/argon2.js";
import type { Report } from "../base/control.ts";
import { orOutOfMemory, UniscryptError } from "../base/errors.ts";
import { inSlices } from "../base/slices.ts";
import type { Deriver } from "../pool/backends/whole-job.ts";
import type { FunctionWork } from "../pool/task.ts";
import type { Job } from "./params.ts";

const SYNC = { argon2d, argon2i, argon2id };
const ASYNC = { argon2d: argon2dAsync, argon2i: argon2iAsync, argon2id: argon2idAsync };

/** The job is within our limits already, so noble's own is as high as it goes. */
const optionsOf = ({
  m,
  t,
  p,
  version,
  keyLength,
  secret,
  data,
}: Job): Parameters<typeof argon2d>[2] => ({
  m,
  t,
  p,
  version,
  dkLen: keyLength,
  key: secret,
  personalization: data,
  maxmem: 2 ** 32 - 1,
});

function keyInOnePiece(job: Job): Uint8Array {
  if (job.m < 8 * job.p) {
    throw new UniscryptError(
      "MISSING_FEATURE",
      "an Argon2 hash of under 8 KiB a lane needs WebAssembly",
    );
  }
  return orOutOfMemory(() => SYNC[job.type](job.password, job.salt, optionsOf(job)));
}

function work(job: Job, report: Report): FunctionWork<Uint8Array> {
  const start = (beat: () => boolean): Promise<Uint8Array> => {
    const onProgress = (fraction: number): void => {
      // This is how noble's work is stopped and wiped. Nothing sees the error.
      if (beat()) throw new Error("stopped");
      report(fraction);
    };
    return ASYNC[job.type](job.password, job.salt, { ...optionsOf(job), onProgress });
  };
  return {
    where: "here",
    bytes: 1024 * job.m,
    run: (pause) => inSlices(pause, start, () => keyInOnePiece(job)),
  };
}

/** noble's Argon2 as a backend takes it. Its async form reports progress, and can be stopped. */
export const NOBLE: Deriver<Job> = { sync: keyInOnePiece, work };
