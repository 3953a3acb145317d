/** A wrong key is worse than a slow one, so no code runs a job before it has got a tiny one right. */
import { bytesToHex } from "@noble/hashes/utils.js";
import type { Check } from "../../batch/kernel.ts";
import type { KnownAnswer } from "../../pool/backends/whole-job.ts";
import type { Job } from "../job.ts";
import { lanesOf } from "../lanes/work.ts";

/** The tiny job's keys, by p, as OpenSSL and scrypt-js both give them. */
const KEYS = {
  1: "1bb2a9d92996a49aa51d1cc9c2fded3616483d033dd3adbe0253f599e5f87d60",
  2: "e17c0428ece1c15beedc1f060bfb5f88117ed941c6f34c3f052f2545826a1299",
};

/** The tiny job with `p` lanes. It takes two to catch code that ignores p. */
export const knownAnswer = (p: 1 | 2): KnownAnswer<Job> => ({
  job: {
    password: Uint8Array.of(1, 2, 3),
    salt: Uint8Array.of(4, 5),
    N: 4,
    r: 1,
    p,
    dkLen: 32,
    maxmem: Infinity,
  },
  isRight: (key) => bytesToHex(key) === KEYS[p],
});

/**
 * The check of a kernel's forms. The job runs once in each of a form's places, with other bytes in
 * the rest, so that one known key serves every form.
 */
export function newCheck(): Check {
  const { job, isRight } = knownAnswer(1);
  const { shape, steps, start, finish } = lanesOf(job);
  const block = start();
  return (run, width) => {
    const places = Array.from({ length: width }, (_, place) => place);
    return places.every((checked) => {
      const blocks = places.map((place) => block.map((byte) => byte + place - checked));
      run(shape, steps, blocks);
      return isRight(finish(blocks[checked]));
    });
  };
}
