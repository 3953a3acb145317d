/** A wrong key is worse than a slow one, so no code runs a job before it has got a tiny one right. */

import { equalBytes } from "../../base/bytes.ts";
import type { Trial } from "../../batch/kernel.ts";
import type { Job } from "../job.ts";
import { lanesOf } from "../lanes/work.ts";
import { referenceKey } from "./reference.ts";

/** The tiny job. With r = 2, scrypt-js would take three times as long to start. */
export const tinyJob = (p: number): Job => ({
  password: Uint8Array.of(1, 2, 3),
  salt: Uint8Array.of(4, 5),
  N: 4,
  r: 1,
  p,
  dkLen: 32,
  maxmem: Infinity,
});

/** The check, and what it has worked out so far. */
export class SelfCheck {
  /** The reference's keys, by p. */
  private readonly expected: Uint8Array[] = [];
  private tinyBlock?: Uint8Array;

  /** Whether `key` is that of the tiny job with `p` lanes. */
  isRight(p: number, key: Uint8Array | undefined): boolean {
    this.expected[p] ??= referenceKey(tinyJob(p));
    return !!key && equalBytes(key, this.expected[p]);
  }

  /**
   * Whether a form of a kernel agrees with the reference. The job runs once in each of the form's
   * places, with other bytes in the rest, so that one reference key serves every form.
   */
  formPasses(run: Trial, width: number): boolean {
    const job = tinyJob(1);
    const { shape, steps, start, finish } = lanesOf(job);
    this.tinyBlock ??= start();
    const block = this.tinyBlock;
    const places = Array.from({ length: width }, (_, place) => place);
    return places.every((checked) => {
      const blocks = places.map((place) => block.map((byte) => byte + place - checked));
      run(shape, steps, blocks);
      return this.isRight(1, finish(blocks[checked]));
    });
  }
}
