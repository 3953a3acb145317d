/** The known answer that each of Argon2's backends must give before it runs a job. */
import { bytesToHex } from "@noble/hashes/utils.js";
import type { Check } from "../batch/kernel.ts";
import type { KnownAnswer } from "../pool/backends/whole-job.ts";
import type { Job } from "./params.ts";
import { workOf } from "./work.ts";

/** As the reference implementation and @noble/hashes both give it. */
const KEY = "47c71919daf18f9d1756391f1f9f4a7df3aa9608128965f1e84c0d6fcc34db87";

const filled = (length: number, byte: number): Uint8Array => new Uint8Array(length).fill(byte);

/**
 * RFC 9106's job for Argon2id (section 5.3), which picks blocks in both ways, but with two lanes for
 * its four. In a new process, each lane's first blocks stop the event loop for about 4 ms.
 */
export const knownAnswer = (): KnownAnswer<Job> => ({
  job: {
    ...{ type: "argon2id", version: 19, m: 32, t: 3, p: 2, keyLength: 32 },
    ...{ password: filled(32, 1), salt: filled(16, 2), secret: filled(8, 3), data: filled(12, 4) },
  },
  isRight: (key) => bytesToHex(key) === KEY,
});

/** The check of a kernel's forms, each of which runs one job at a time. */
export function newCheck(): Check {
  const { job, isRight } = knownAnswer();
  const { shape, steps, start, finish } = workOf(job);
  const first = start();
  return (run) => {
    const block = first.slice();
    run(shape, steps, [block]);
    return isRight(finish(block));
  };
}
