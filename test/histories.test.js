// Whatever the operator does by the manual, and whatever is typed, the owner's password logs in.
import fc from "fast-check";
import { expect, test } from "vitest";
import { hashSync } from "../src/index.ts";
import { verifyAndUpgrade } from "../src/migrate/index.ts";
import { FORMATS } from "../src/stored/formats/index.ts";
import { runs, timeout } from "./support/fuzz.js";
import { watchWarnings } from "./support/library.js";
import { FIREBASE, WRITERS } from "./support/old-hashes.js";

const OWN = Object.fromEntries(
  Object.entries(FORMATS).map(([format, { fixed }]) => [
    format,
    (text, pepper) => hashSync(text, { N: 16, p: 1, ...fixed, format, pepper }),
  ]),
);

const START = { ...WRITERS, ...OWN };

/** These have a fixed cost that is high, so they come up less often. */
const SLOW = ["salt:key", "better-auth"];

const owners = fc.constantFrom(
  "otter 12",
  "café 7",
  "cafe\u0301 7",
  `it's "5" \\ &`,
  "pw",
  "y".repeat(71),
  `${"z".repeat(72)} tail`,
);

const SLIPS = {
  none: (text) => text,
  width: (text) => text.replace(/[\da-z]/g, (c) => String.fromCharCode(c.charCodeAt(0) + 0xfee0)),
  composed: (text) => text.normalize("NFC"),
  decomposed: (text) => text.normalize("NFD"),
  nul: (text) => `${text}\0`,
  repeated: (text) => `${text}\0${text}`,
  tail: (text) => `${text}x`,
  cut: (text) => text.slice(0, -1),
  cutAt72: (text) => text.slice(0, 72),
  spaces: (text) => ` ${text} `,
  slashes: (text) => text.replace(/['"\\]/g, "\\$&"),
  other: () => "another password",
};

const event = fc.oneof(
  { arbitrary: fc.record({ slip: fc.constantFrom(...Object.keys(SLIPS)) }), weight: 5 },
  fc.record({ pepper: fc.constantFrom("pepper B", "pepper C", Uint8Array.of(0xff, 0xfe, 1), "") }),
  fc.record({ N: fc.constantFrom(16, 32), format: fc.constantFrom("phc", "crypt7") }),
  // For one login, the pepper's variable is not set.
  fc.record({ slip: fc.constant("none"), unset: fc.constant(true) }),
);

async function live(start, owner, firstPepper, events) {
  let stored = await START[start](owner, firstPepper);
  let options = { N: 16, p: 1, pepper: firstPepper };
  let peppers = [];
  const logIn = (typed, changes) => {
    const previous = { peppers, argon2: true, firebase: FIREBASE };
    return verifyAndUpgrade(typed, stored, { ...options, ...changes, previous });
  };
  for (const { slip, unset, ...changes } of events) {
    if ("pepper" in changes) peppers = [options.pepper, ...peppers];
    options = { ...options, ...changes };
    // Where no pepper has ever been listed, nothing tells an unset one from none.
    if (slip && (!unset || peppers.some(({ length }) => length))) {
      const { valid, upgraded } = await logIn(SLIPS[slip](owner), unset && { pepper: undefined });
      if (slip === "other") expect(valid).toBe(false);
      if (upgraded) expect(valid).toBe(true);
      stored = upgraded ?? stored;
    }
    expect((await logIn(owner)).valid).toBe(true);
  }
}

test.each([
  [Object.keys(START).filter((name) => !SLOW.includes(name)), 150, 8],
  [SLOW, 4, 3],
])("from %j", { timeout }, async (starts, count, maxLength) => {
  watchWarnings();
  const history = [
    fc.constantFrom(...starts),
    owners,
    fc.constantFrom("", "pepper A"),
    fc.array(event, { minLength: 2, maxLength }),
  ];
  await fc.assert(fc.asyncProperty(...history, live), runs(count, 60));
});
