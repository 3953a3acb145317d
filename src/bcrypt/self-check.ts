/** The known answer that each of bcrypt's backends must give before it runs a job. */
import { equalBytes } from "../base/bytes.ts";
import { utf8 } from "../base/text.ts";
import { MAX_WIDTH } from "../batch/code.ts";
import type { Check } from "../batch/kernel.ts";
import { USUAL } from "./input.ts";
import { isKeyOf, readSetting, type Setting } from "./text.ts";
import { blockFor, keyIn, SHAPE } from "./work.ts";

/** From the tests of pyca/bcrypt. */
const KNOWN = {
  password: "Kk4DQuMMfZL9o",
  hash: "$2b$04$cVWp4XaNU8a4v1uMRum2SO026BWLIoQMD/TXg5uZV.0P.uO8m3YEm",
};

/**
 * The check of a kernel's forms. That of one lane, which is checked first, must give the known
 * answer. A wider one must then agree with it in each place, on a job of two rounds. bcrypt's least
 * cost would stop the event loop for some milliseconds more in a first burst.
 */
export function newCheck(): Check {
  const setting = readSetting(KNOWN.hash) as Setting;
  const input = USUAL.input(utf8(KNOWN.password), setting);
  const tinyBlocks = (count: number): Uint8Array[] =>
    Array.from({ length: count }, (_, place) => {
      const own = { ...setting, cost: 1, salt: setting.salt.map((byte) => byte + place) };
      return blockFor(USUAL.input(utf8(`lane ${place}`), own), own);
    });
  let expected: Uint8Array[] = [];

  return (run, width) => {
    if (width === 1) {
      // A run changes its blocks, so a check that was cut short must start again from new ones.
      const blocks = tinyBlocks(MAX_WIDTH);
      for (const block of blocks) run(SHAPE, 2, [block]);
      const known = blockFor(input, setting);
      run(SHAPE, 2 ** setting.cost, [known]);
      if (!isKeyOf(KNOWN.hash, setting, keyIn(known))) return false;
      expected = blocks.map(keyIn);
      return true;
    }
    const blocks = tinyBlocks(width);
    run(SHAPE, 2, blocks);
    return blocks.every((block, place) => equalBytes(keyIn(block), expected[place]));
  };
}
