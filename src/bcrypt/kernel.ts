/** bcrypt's kernel, and its check. */

import { equalBytes } from "../base/bytes.ts";
import { utf8 } from "../base/text.ts";
import { MAX_WIDTH } from "../batch/code.ts";
import { compile } from "../batch/compile.ts";
import { type Check, Kernel } from "../batch/kernel.ts";
import { perEngine } from "../pool/engine.ts";
import { FORMS } from "./forms.ts";
import { imported } from "./imported.ts";
import { USUAL } from "./input.ts";
import { isKeyOf, readSetting, type Setting } from "./text.ts";
import { KERNEL } from "./wasm.generated.ts";
import { blockFor, keyIn, SHAPE } from "./work.ts";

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
