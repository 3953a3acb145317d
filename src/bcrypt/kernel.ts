/** bcrypt as work for its kernel, and the check of that kernel. */

import { equalBytes } from "../base/bytes.ts";
import { utf8 } from "../base/text.ts";
import { MAX_WIDTH, type Shape } from "../batch/code.ts";
import { compile } from "../batch/compile.ts";
import { type Check, Kernel } from "../batch/kernel.ts";
import type { KernelWork } from "../batch/units.ts";
import { perEngine } from "../pool/engine.ts";
import { FORMS, LANE, STRIDE } from "./forms.ts";
import { imported } from "./imported.ts";
import { BCRYPT_BYTES, USUAL } from "./input.ts";
import { isKeyOf, KEY_BYTES, readSetting, SALT_BYTES, type Setting } from "./text.ts";
import { KERNEL } from "./wasm.generated.ts";

/** It is the same for every cost, so any hashes can share a batch. */
const SHAPE: Shape = {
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

function blockFor(input: Uint8Array, { cost, salt }: Setting): Uint8Array {
  const block = new Uint8Array(LANE.subkeys);
  for (let i = 0; i < BCRYPT_BYTES; i++) {
    block[LANE.key + swapped(i)] = input[i];
    block[LANE.salt + swapped(i)] = salt[i % SALT_BYTES];
  }
  new DataView(block.buffer).setUint32(LANE.rounds, 2 ** cost, true);
  return block;
}

const keyIn = (block: Uint8Array): Uint8Array =>
  new Uint8Array(KEY_BYTES).map((_, i) => block[LANE.key + swapped(i)]);

/** From the tests of pyca/bcrypt. */
const KNOWN = {
  password: "Kk4DQuMMfZL9o",
  hash: "$2b$04$cVWp4XaNU8a4v1uMRum2SO026BWLIoQMD/TXg5uZV.0P.uO8m3YEm",
};

/**
 * The form of one lane, which is checked first, must give a known answer. A wider one must then
 * agree with it in each place, on a job of two rounds. bcrypt's least cost would stop the event
 * loop for some milliseconds more in a first burst.
 */
function newCheck(): Check {
  const setting = readSetting(KNOWN.hash) as Setting;
  const blockOf = (password: string, own: Setting): Uint8Array =>
    blockFor(USUAL.input(utf8(password), own), own);
  const tinyBlock = (place: number): Uint8Array =>
    blockOf(`lane ${place}`, {
      ...setting,
      cost: 1,
      salt: setting.salt.map((byte) => byte + place),
    });
  const expected = Array.from({ length: MAX_WIDTH }, (_, place) => tinyBlock(place));
  return (run, width) => {
    if (width === 1) {
      for (const block of expected) run(SHAPE, 2, [block]);
      const block = blockOf(KNOWN.password, setting);
      run(SHAPE, 2 ** setting.cost, [block]);
      return isKeyOf(KNOWN.hash, setting, keyIn(block));
    }
    const blocks = Array.from({ length: width }, (_, place) => tinyBlock(place));
    run(SHAPE, 2, blocks);
    return blocks.every((block, place) => equalBytes(keyIn(block), keyIn(expected[place])));
  };
}

/** The kernel, if it works here. */
export const bcryptKernel: () => Kernel | undefined = /* @__PURE__ */ perEngine(
  ({ host, spaces }) => {
    const module = compile(host, KERNEL, imported);
    const kernel = module && new Kernel(spaces, { name: "bcrypt", module }, FORMS, newCheck());
    return kernel?.works ? kernel : undefined;
  },
);

/** The work of one hash. */
export const kernelWork = (
  kernel: Kernel,
  input: Uint8Array,
  setting: Setting,
): KernelWork<Uint8Array> => ({
  where: "kernel",
  kernel,
  shape: SHAPE,
  units: 1,
  steps: 2 ** setting.cost,
  start: () => blockFor(input, setting),
  finish: keyIn,
});
