/** A bcrypt hash as work for its kernel. */

import { secretBytes } from "../base/secret-bytes.ts";
import { MAX_WIDTH, type Shape } from "../batch/code.ts";
import type { KernelWork } from "../batch/units.ts";
import { LANE, STRIDE } from "./forms.ts";
import { BCRYPT_BYTES } from "./input.ts";
import type { Job } from "./job.ts";
import { KEY_BYTES, SALT_BYTES, type Setting } from "./text.ts";

/** It is the same for every cost, so any hashes can share a batch. */
export const SHAPE: Shape = {
  args: [0, 0],
  scratch: MAX_WIDTH * STRIDE,
  stride: STRIDE,
  bytes: 0,
  outputAt: 0,
  slice: 32,
  filling: 0,
};

/** Blowfish's words are big-endian, and the kernel's are not. */
const swapped = (index: number): number => index ^ 3;

/** The block that the kernel starts from: 72 bytes of `input`, the salt and the rounds. */
export function blockFor(input: Uint8Array, { cost, salt }: Setting): Uint8Array {
  const block = new Uint8Array(LANE.subkeys);
  for (let i = 0; i < BCRYPT_BYTES; i++) {
    block[LANE.key + swapped(i)] = input[i];
    block[LANE.salt + swapped(i)] = salt[i % SALT_BYTES];
  }
  new DataView(block.buffer).setUint32(LANE.rounds, 2 ** cost, true);
  return block;
}

/** The key in a block that the kernel has finished. */
export function keyIn(block: Uint8Array): Uint8Array {
  const key = secretBytes(KEY_BYTES);
  for (let i = 0; i < KEY_BYTES; i++) key[i] = block[LANE.key + swapped(i)];
  return key;
}

/** All of one hash's work but its kernel. */
export const workOf = ({ input, setting }: Job): Omit<KernelWork<Uint8Array>, "kernel"> => ({
  where: "kernel",
  shape: SHAPE,
  units: 1,
  steps: 2 ** setting.cost,
  start: () => blockFor(input, setting),
  finish: keyIn,
});
