/** bcrypt as work for its kernel, and the check of that kernel. */
import { MAX_WIDTH, type Shape } from "../batch/code.ts";
import { compile } from "../batch/compile.ts";
import { type Check, Kernel } from "../batch/kernel.ts";
import type { KernelWork } from "../batch/units.ts";
import { perEngine } from "../pool/engine.ts";
import { utf8 } from "../text.ts";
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

/** One for each place in a batch, from the tests of pyca/bcrypt. */
const KNOWN_ANSWERS = [
  ["Kk4DQuMMfZL9o", "$2b$04$cVWp4XaNU8a4v1uMRum2SO026BWLIoQMD/TXg5uZV.0P.uO8m3YEm"],
  ["9IeRXmnGxMYbs", "$2b$04$pQ7gRO7e6wx/936oXhNjrOUNOHL1D0h1N2IDbJZYs.1ppzSof6SPy"],
  ["xVQVbwa1S0M8r", "$2b$04$SQe9knOzepOVKoYXo9xTteNYr6MBwVz4tpriJVe3PNgYufGIsgKcW"],
  ["Zfgr26LWd22Za", "$2b$04$eH8zX.q5Q.j2hO1NkVYJQOM6KxntS/ow3.YzVmFrE4t//CoF4fvne"],
];

const givesKnownAnswers: Check = (run, width) => {
  const lanes = KNOWN_ANSWERS.slice(0, width).map(([password, hash]) => {
    const setting = readSetting(hash) as Setting;
    return { hash, setting, block: blockFor(USUAL.input(utf8(password), setting), setting) };
  });
  run(
    SHAPE,
    2 ** 4,
    lanes.map(({ block }) => block),
  );
  return lanes.every(({ hash, setting, block }) => isKeyOf(hash, setting, keyIn(block)));
};

/** The kernel, if it works here. */
export const bcryptKernel: () => Kernel | undefined = /* @__PURE__ */ perEngine(
  ({ host, spaces }) => {
    const module = compile(host, KERNEL, imported);
    const kernel =
      module && new Kernel(spaces, { name: "bcrypt", module }, FORMS, givesKnownAnswers);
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
