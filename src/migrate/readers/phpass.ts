/** The portable hashes of phpass, which are iterated MD5: `$P$` from WordPress, `$H$` from phpBB. */
import { md5 } from "@noble/hashes/legacy.js";
import { equalBytes } from "../../base/bytes.ts";
import { secretCopy } from "../../base/secret-bytes.ts";
import { utf8 } from "../../base/text.ts";
import { malformed, readAs } from "../../base/unreadable.ts";
import { perform } from "../../pool/engine.ts";
import { DIGITS, readKey } from "../../stored/formats/crypt7.ts";
import { PHPASS } from "../../stored/marks.ts";
import { checkOtherCost, type OldHash, type Reading } from "./old-hash.ts";
import { PHPBB, WORDPRESS } from "./php.ts";

/** Of log2 of the rounds. WordPress writes 13, and passlib 19. */
const COSTS = { least: 7, most: 20 };

/** Every round hashes the whole password. phpass itself refuses one of more bytes than this. */
const MAX_PASSWORD = 4096;

/** In blocks of MD5: the most that a check may take, which is seconds, and the most between pauses. */
const BLOCKS = { most: 2 ** 23, inSlice: 2 ** 13 };

function phpassReading(text: string): Reading {
  const [, digit, salt, keyText] = /^...([./\w])(.{8})([./\dA-Za-z]{22})$/.exec(text) ?? [];
  const cost = digit ? DIGITS.indexOf(digit) : -1;
  if (cost < COSTS.least || cost > 30) throw malformed("it does not hold a cost, a salt and a key");
  const key = readKey(keyText);
  checkOtherCost("phpass cost", cost, COSTS.most);
  const rounds = 2 ** cost;

  return {
    costs: `rounds=${rounds}`,
    escapes: text[1] === "P" ? WORDPRESS : PHPBB,
    async matches(password, call) {
      // A round hashes the last digest, the password, and at least 9 bytes of padding.
      const blocks = Math.ceil((key.length + password.length + 9) / 64);
      if (password.length > MAX_PASSWORD || rounds * blocks > BLOCKS.most) return false;
      const input = call.secret(secretCopy(key, password));
      const digest = input.subarray(0, key.length);
      const digestOf = (bytes: Uint8Array): void => {
        const hasher = md5.create();
        hasher.update(bytes).digestInto(digest);
        hasher.destroy();
      };
      async function run(pause: () => Promise<void>): Promise<boolean> {
        digestOf(call.secret(secretCopy(utf8(salt), password)));
        const slice = Math.ceil(BLOCKS.inSlice / blocks);
        try {
          for (let round = 0; round < rounds; round++) {
            if (round % slice === 0) await pause();
            digestOf(input);
          }
          return equalBytes(digest, key);
        } finally {
          input.fill(0);
        }
      }
      return perform(call, { where: "here", run });
    },
  };
}

/** Reads a phpass hash. `undefined` if it is not one; an error if it is malformed or too costly. */
export function readPhpass(text: string): OldHash | undefined {
  if (!PHPASS.test(text)) return undefined;
  return { layout: "phpass", readings: [readAs("phpass", () => phpassReading(text))] };
}
