/** A wrong key is worse than a slow one, so no code runs a job before it has got a tiny one right. */
import { equalBytes } from "../../bytes.ts";
import { finalKey, firstBlocks } from "../ends.ts";
import { tryHost } from "../host.ts";
import type { Job } from "../job.ts";
import { closing } from "../killed.ts";
import { type Form, WIDTHS } from "../lanes/kernel.ts";
import { openHere } from "../lanes/memory.ts";
import { noTimings } from "../lanes/tuning.ts";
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

/** The reference's keys, by p. */
const expected: Uint8Array[] = [];

/** Whether `key` is that of the tiny job with `p` lanes. */
export function isRight(p: number, key: Uint8Array | undefined): boolean {
  expected[p] ??= referenceKey(tinyJob(p));
  return !!key && equalBytes(key, expected[p]);
}

function mixOnce(module: WebAssembly.Module | undefined, form: Form, blocks: Uint8Array[]): void {
  const batch = openHere(module, { ...tinyJob(1), blocks, forms: [form], timings: noTimings() });
  closing(() => {
    while (batch.advance() < 1);
  }, batch.close);
}

let tinyBlock: Uint8Array | undefined;

/**
 * Whether a form of a kernel runs here, and agrees with the reference. The job runs once in each
 * of the form's places, with other bytes in the rest, so that one reference key serves every form.
 */
export function formPasses(module: WebAssembly.Module | undefined, form: Form): boolean {
  const job = tinyJob(1);
  tinyBlock ??= firstBlocks(job);
  const block = tinyBlock;
  const places = Array.from({ length: WIDTHS[form] }, (_, place) => place);
  return places.every((checked) => {
    const blocks = places.map((place) => block.map((byte) => byte + place - checked));
    const key = tryHost(() => {
      mixOnce(module, form, blocks);
      return finalKey(job, blocks[checked]);
    });
    return isRight(1, key);
  });
}
