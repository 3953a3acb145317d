// Whatever the operator does by the manual, and whatever is typed, the owner's password logs in.
import fc from "fast-check";
import { expect, test } from "vitest";
import { hashSync } from "../../src/index.ts";
import { verifyAndUpgrade, wrap } from "../../src/migrate/index.ts";
import { FORMATS } from "../../src/stored/formats/index.ts";
import { runs, timeout } from "../support/fuzz.js";
import { watchWarnings } from "../support/library.js";
import { FIREBASE, LAYOUTS, OWNERS, SLIPS, WRITERS } from "../support/old-hashes.js";

const OWN = Object.fromEntries(
  Object.entries(FORMATS).map(([format, { fixed }]) => [
    format,
    (text, pepper) => hashSync(text, { N: 16, p: 1, ...fixed, format, pepper }),
  ]),
);

const START = { ...WRITERS, ...OWN };

const UPGRADES = [
  undefined,
  false,
  { algorithm: "bcrypt", cost: 4 },
  { algorithm: "bcrypt", cost: 5 },
  { algorithm: "argon2id", memoryCost: 8, timeCost: 1, parallelism: 1 },
];

const event = fc.oneof(
  { arbitrary: fc.record({ slip: fc.constantFrom(...Object.keys(SLIPS)) }), weight: 5 },
  fc.record({ pepper: fc.constantFrom("pepper B", "pepper C", Uint8Array.of(0xff, 0xfe, 1), "") }),
  fc.record({ N: fc.constantFrom(16, 32), format: fc.constantFrom("phc", "crypt7") }),
  fc.record({ isWrap: fc.constant(true) }),
  { arbitrary: fc.record({ upgrade: fc.constantFrom(...UPGRADES) }), weight: 2 },
  // For one login, the pepper's variable is not set.
  fc.record({ slip: fc.constant("none"), unset: fc.constant(true) }),
);

async function live(start, owner, slips, [pepper, ...earlier], isImported, events) {
  // Other software's hash may have come with no pepper, whatever this site has used.
  const ownPepper = isImported && start in WRITERS ? "" : (earlier[0] ?? pepper);
  let stored = await START[start](owner, ownPepper);
  let options = { N: 16, p: 1, pepper };
  let peppers = earlier;
  const previous = () => ({
    peppers,
    argon2: true,
    crypt: true,
    firebase: FIREBASE,
    layouts: LAYOUTS,
  });
  const logIn = (typed, hash, changes) =>
    verifyAndUpgrade(typed, hash, { ...options, ...changes, previous: previous() });

  /** The hash that a login leaves behind. */
  async function after(slip, unset) {
    const changes = unset && { pepper: undefined };
    const { valid, upgraded } = await logIn(SLIPS[slip](owner), stored, changes);
    if (slip === "other") expect(valid).toBe(false);
    if (upgraded) expect([valid, (await logIn(owner, upgraded)).valid], slip).toEqual([true, true]);
    return upgraded ?? stored;
  }

  let isFirstLogin = true;
  for (const { slip, unset, isWrap, ...changes } of [...events, { slip: "none" }]) {
    if ("pepper" in changes) peppers = [options.pepper, ...peppers];
    // As the manual says: an imported hash may be current from now on, and have no pepper.
    if (changes.upgrade) peppers = [...peppers, ""];
    options = { ...options, ...changes };
    if (isWrap) stored = (await wrap(stored, { ...options, previous: previous() })) ?? stored;
    // Where no pepper has ever been listed, nothing tells an unset one from none.
    if (slip && (!unset || peppers.some(({ length }) => length))) {
      // Only the first login is sure to meet the old hash, so every slip is tried in its place.
      if (isFirstLogin) for (const other of slips) await after(other);
      isFirstLogin = false;
      stored = await after(slip, unset);
    }
    expect((await logIn(owner, stored)).valid).toBe(true);
  }
}

test.each(Object.keys(START))("from %s", { timeout }, async (start) => {
  watchWarnings();
  // These two have a fixed cost that is high, so they get only what sets them apart.
  const isSlow = ["salt:key", "better-auth"].includes(start);
  const owners = isSlow ? OWNERS.slice(0, 1) : OWNERS;
  const slips = isSlow ? ["width"] : Object.keys(SLIPS);
  const history = [
    // The site's peppers when the history starts, newest first.
    fc.constantFrom([""], ["pepper A"], ["pepper A", ""], ["pepper A", "pepper Z"]),
    fc.boolean(),
    // Wrapping matters only before the first login, so half of the histories start with it.
    fc
      .tuple(
        fc.boolean(),
        fc.constantFrom(...UPGRADES),
        fc.array(event, { minLength: 1, maxLength: isSlow ? 2 : 6 }),
      )
      .map(([isWrap, upgrade, events]) => [{ isWrap, upgrade }, ...events]),
  ];
  for (const [i, owner] of owners.entries()) {
    const { seed, numRuns } = runs(isSlow ? 1 : 2, 20);
    const property = fc.asyncProperty(...history, (...rest) => live(start, owner, slips, ...rest));
    await fc.assert(property, { numRuns, ...(seed && { seed: seed + i + start.length }) });
  }
});
