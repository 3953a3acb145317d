/** A wrong key is worse than a slow one, so no code runs a job before it has got a tiny one right. */
import { equalBytes } from "../../bytes.ts";
import { tryHost } from "../../host/globals.ts";
import { closing } from "../../host/killed.ts";
import { finalKey, firstBlocks } from "../ends.ts";
import type { Job } from "../job.ts";
import { type Form, WIDTHS } from "../lanes/kernel.ts";
import type { Source } from "../lanes/source.ts";
import type { Spaces } from "../lanes/spaces.ts";
import { noTimings } from "../lanes/timings.ts";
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
  private readonly spaces: Spaces;
  /** The reference's keys, by p. */
  private readonly expected: Uint8Array[] = [];
  private tinyBlock?: Uint8Array;

  constructor(spaces: Spaces) {
    this.spaces = spaces;
  }

  /** Whether `key` is that of the tiny job with `p` lanes. */
  isRight(p: number, key: Uint8Array | undefined): boolean {
    this.expected[p] ??= referenceKey(tinyJob(p));
    return !!key && equalBytes(key, this.expected[p]);
  }

  private mixOnce(module: Source["module"], form: Form, blocks: Uint8Array[]): void {
    const task = { ...tinyJob(1), blocks, forms: [form], timings: noTimings() };
    const batch = this.spaces.open(module, task);
    closing(() => {
      while (batch.advance() < 1);
    }, batch.close);
  }

  /**
   * Whether a form of a kernel runs here, and agrees with the reference. The job runs once in each
   * of the form's places, with other bytes in the rest, so that one reference key serves every form.
   */
  formPasses(module: Source["module"], form: Form): boolean {
    const job = tinyJob(1);
    this.tinyBlock ??= firstBlocks(job);
    const block = this.tinyBlock;
    const places = Array.from({ length: WIDTHS[form] }, (_, place) => place);
    return places.every((checked) => {
      const blocks = places.map((place) => block.map((byte) => byte + place - checked));
      const key = tryHost(() => {
        this.mixOnce(module, form, blocks);
        return finalKey(job, blocks[checked]);
      });
      return this.isRight(1, key);
    });
  }
}
