// However a policy changes, and whichever entry runs it, the owner's password logs in and no other does.
import fc from "fast-check";
import { expect, test } from "vitest";
import { createHasher } from "../../src/hasher/index.ts";
import { hash } from "../../src/index.ts";
import { verifyAndUpgrade, wrap } from "../../src/migrate/index.ts";
import { runs, timeout } from "../support/fuzz.js";
import { fault } from "../support/helpers.js";
import { watchWarnings } from "../support/library.js";
import { FIREBASE, LAYOUTS, OWNERS, SLIPS, WRITERS } from "../support/old-hashes.js";

const oneOf = fc.constantFrom;

/** Each algorithm's costs, and the options that only change how a hash is spelt. */
const POLICIES = {
  scrypt: fc.record({ N: oneOf(16, 32), p: oneOf(1), format: oneOf("phc", "crypt7") }),
  argon2id: fc.record(
    {
      ...{ memoryCost: oneOf(8, 16), timeCost: oneOf(1, 2), parallelism: oneOf(1) },
      prefix: oneOf("argon2", "{argon2}"),
    },
    { requiredKeys: ["memoryCost", "timeCost", "parallelism"] },
  ),
  bcrypt: fc.record(
    { cost: oneOf(4, 5), minor: oneOf("a", "b", "y"), prefix: oneOf("bcrypt$", "{bcrypt}") },
    { requiredKeys: ["cost"] },
  ),
};

const policyOf = (algorithm) => POLICIES[algorithm].map((own) => ({ algorithm, ...own }));

const event = fc.oneof(
  {
    arbitrary: fc.record({ slip: oneOf(...Object.keys(SLIPS)), saves: fc.boolean() }),
    weight: 2,
  },
  { arbitrary: fc.constant({ slip: "none", saves: true }), weight: 2 },
  { arbitrary: fc.record({ policy: fc.oneof(...Object.keys(POLICIES).map(policyOf)) }), weight: 3 },
  fc.record({ pepper: oneOf("pepper B", "pepper C", Uint8Array.of(0xff, 0xfe, 1), "") }),
  fc.record({ reset: oneOf(...OWNERS) }),
  fc.constant({ isWrap: true }),
  fc.constant({ isMove: true }),
);

const previousOf = ({ peppers }) => ({ peppers, firebase: FIREBASE, layouts: LAYOUTS });
const pepperOf = ({ pepper }) => pepper !== undefined && { pepper };

/** A site's jobs, by a hasher. */
function byHasher(site) {
  const hasher = createHasher({ ...site.policy, ...pepperOf(site), previous: previousOf(site) });
  const { algorithm, prefix = "", minor = "b" } = site.policy;
  function written(stored) {
    const start =
      prefix + { scrypt: "$", argon2id: "$argon2id$", bcrypt: `$2${minor}$` }[algorithm];
    expect([stored.slice(0, start.length), hasher.needsRehash(stored)]).toEqual([start, false]);
    return stored;
  }
  return {
    wrap: hasher.wrap,
    async signUp(password) {
      const bytes = Buffer.byteLength(password) + Buffer.byteLength(site.pepper ?? "");
      if (algorithm !== "bcrypt" || bytes < 72) return written(await hasher.hash(password));
      await expect(hasher.hash(password)).rejects.toThrow(fault("LIMIT_EXCEEDED"));
    },
    async logIn(typed, stored, saves) {
      let upgraded;
      const save = (made) => {
        upgraded = written(made);
      };
      return { valid: await hasher.verify(typed, stored, saves ? { save } : {}), upgraded };
    },
  };
}

/** The same jobs by the functions, whose sign-up is always scrypt's. They have no `minor` or `prefix`. */
function byFunctions(site) {
  const { algorithm, minor: _minor, prefix: _prefix, ...costs } = site.policy;
  const own = algorithm === "scrypt" ? costs : { N: 16, p: 1 };
  const upgrade = algorithm === "scrypt" ? undefined : { algorithm, ...costs };
  const previous = { ...previousOf(site), argon2: true, crypt: true };
  const options = { ...own, ...pepperOf(site), previous };
  return {
    wrap: (stored) => wrap(stored, { ...options, upgrade }),
    signUp: (password) => hash(password, options),
    logIn: (typed, stored, saves) =>
      verifyAndUpgrade(typed, stored, { ...options, upgrade: !!saves && upgrade }),
  };
}

/** Passwords that must be refused. Other software's hashes take some slips, and ours take none of these. */
function strangersTo({ password, former, isOurs }) {
  const slips = isOurs ? ["other", "tail", "cut", "cutAt72", "spaces", "slashes"] : ["other"];
  const all = [`x${password}`, ...slips.map((slip) => SLIPS[slip](password)), ...former];
  return all.filter((typed) => typed.normalize("NFKC") !== password.normalize("NFKC"));
}

async function live(start, policy, password, pepper, isImported, events) {
  // As the manual says: an imported hash may be current, and have no pepper.
  const site = { policy, pepper, peppers: isImported ? [""] : [] };
  const user = { password, former: [], isOurs: !start };
  let [by, other] = [byHasher, byFunctions];
  user.stored = await (start
    ? WRITERS[start](password, isImported ? "" : pepper)
    : by(site).signUp(password));
  // A password that bcrypt refuses may have signed up before the site took bcrypt.
  user.stored ??= await other(site).signUp(password);

  for (const step of [...events, { slip: "none", saves: true }]) {
    if (step.policy) site.policy = step.policy;
    if ("pepper" in step) {
      site.peppers = [site.pepper ?? "", ...site.peppers];
      site.pepper = step.pepper;
    }
    if (step.isMove) [by, other] = [other, by];
    const jobs = by(site);
    // Under bcrypt, a hasher wraps at scrypt's default costs, which are too slow for this test.
    const wrapper = site.policy.algorithm === "bcrypt" ? byFunctions(site) : jobs;
    if (step.isWrap) user.stored = (await wrapper.wrap(user.stored)) ?? user.stored;
    const fresh = step.reset && (await jobs.signUp(step.reset));
    if (fresh) {
      user.former.push(user.password);
      Object.assign(user, { password: step.reset, stored: fresh, isOurs: true });
    }
    if (step.slip) {
      const typed = SLIPS[step.slip](user.password);
      const { valid, upgraded } = await jobs.logIn(typed, user.stored, step.saves);
      if (upgraded) {
        expect([valid, step.saves]).toEqual([true, true]);
        Object.assign(user, { stored: upgraded, isOurs: true });
        // A move changes no row, unless it is to a policy that states a spelling.
        if (by === byHasher || !(site.policy.minor || site.policy.prefix)) {
          const again = await other(site).logIn(user.password, upgraded, true);
          expect([again.valid, again.upgraded]).toEqual([true, undefined]);
        }
      }
    }
    expect((await jobs.logIn(user.password, user.stored)).valid, user.stored).toBe(true);
    for (const typed of strangersTo(user)) {
      const { valid, upgraded } = await jobs.logIn(typed, user.stored, true);
      expect([valid, upgraded], `${typed} on ${user.stored}`).toEqual([false, undefined]);
    }
  }
}

// "salt:key" has a fixed cost that is high.
const IMPORTED = Object.keys(WRITERS).filter((name) => name !== "salt:key");
const WRAPPABLE = IMPORTED.filter((name) => /^(stated|PBKDF2|ASP)/.test(name));

const STARTS = [
  ["a sign-up", [undefined], []],
  ["other software's hash", IMPORTED, []],
  ["a hash that is wrapped at once", WRAPPABLE, [{ isWrap: true }]],
];

const CASES = Object.keys(POLICIES).flatMap((algorithm) =>
  [undefined, "pepper A"].flatMap((pepper) =>
    STARTS.map(([from, starts, first]) => {
      const label = `from ${from}, under ${algorithm} with ${pepper ? "a" : "no"} pepper`;
      return [label, { algorithm, pepper, starts, first }];
    }),
  ),
);

test.each(CASES)("%s", { timeout }, async (label, { algorithm, pepper, starts, first }) => {
  watchWarnings();
  const property = fc.asyncProperty(
    oneOf(...starts),
    policyOf(algorithm),
    oneOf(...OWNERS),
    fc.boolean(),
    fc.array(event, { minLength: 3, maxLength: 10 }),
    (start, policy, password, isImported, events) =>
      live(start, policy, password, pepper, !!start && isImported, [...first, ...events]),
  );
  const { seed, numRuns } = runs(5, 20);
  const at = CASES.findIndex(([each]) => each === label);
  await fc.assert(property, { numRuns, ...(seed && { seed: seed + at }) });
});
