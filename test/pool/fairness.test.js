// Overload falls on all kinds of login alike, and most of the capacity goes to logins that succeed.
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { THIS_HOST } from "../../src/host/host.ts";
import { createEngine, shareEngine } from "../../src/pool/engine.ts";
import { runs, timeout } from "../support/fuzz.js";
import { LOGINS, overload } from "../support/simulated-server.js";

const DEFAULT = { N: 2 ** 15, r: 8, p: 3 };

async function expectFair(plan, leastUsed = 0.75) {
  onTestFinished(() => {
    vi.restoreAllMocks();
    shareEngine(createEngine(THIS_HOST));
  });
  const stub = (object, name, value) =>
    vi.spyOn(object, name).mockClear().mockImplementation(value);
  const { shares, used } = await overload(plan, stub);
  const told = JSON.stringify({ shares, used });
  const [least, most] = [Math.min, Math.max].map((pick) => pick(...Object.values(shares)));
  expect(least, told).toBeGreaterThanOrEqual(most / 2);
  expect(used, told).toBeGreaterThanOrEqual(leastUsed);
}

describe.each([false, true])("on the edge: %s", (onEdge) => {
  // The edge has one thread, so a login there takes longer, and has more time.
  const second = onEdge ? 2000 : 1000;

  test.each([
    ["current", 0.35],
    ["current", 0.5],
    ["PBKDF2", 0.5],
    ["bcrypt", 0.6],
    ["only Argon2", 0.4],
    ["wrong on bcrypt", 0.2],
  ])("a deadline of only a few logins' length, on %s: %d", (kind, share) => {
    const plan = { onEdge, cores: 2, cost: DEFAULT, kinds: [kind], load: 3, seed: 1 };
    return expectFair({ ...plan, deadline: share * second });
  });

  test("a few calls that succeed however late do not hide the others' deadlines", () => {
    const plan = { onEdge, cores: 2, cost: DEFAULT, kinds: ["current"], load: 3, seed: 1 };
    return expectFair({ ...plan, deadline: second, patient: 0.02 });
  });

  test.each([3, 7, 18])(
    "nor do calls whose timers fire late, on a busy thread (seed %i)",
    (seed) => {
      const kinds = ["wrong on phpass", "wrong, after a hook", "wrong, after a hook", "current"];
      const plan = { onEdge, cores: 1, cost: { ...DEFAULT, p: 1 }, kinds, load: 2, seed };
      return expectFair({ ...plan, deadline: 1.5 * second });
    },
  );

  describe.each([
    ["deadlines", { deadline: second }],
    ["maxQueue", { maxQueue: 16 }],
    ["both", { deadline: second, maxQueue: 16 }],
    ["neither", {}],
  ])("with %s", (name, limits) => {
    test.each(["bcrypt", "Argon2", "phpass", "PBKDF2", "hook"])(
      "a fifth of the users on %s",
      (old) => {
        const kinds = [old, ...Array(4).fill("current")];
        const load = name === "neither" ? 1.1 : 2;
        return expectFair({ onEdge, cores: 2, cost: DEFAULT, kinds, load, seed: 1, ...limits });
      },
    );

    test.each(["hook", "wrong, after a hook"])("only %s", (kind) => {
      const load = name === "neither" ? 1.1 : 3;
      const plan = { onEdge, cores: 2, cost: DEFAULT, kinds: [kind], load, seed: 1, ...limits };
      return expectFair(plan, name === "deadlines" ? 0.85 : 0.75);
    });

    test("any mix", { timeout }, () => {
      const mix = fc.record({
        kinds: fc.array(fc.constantFrom(...Object.keys(LOGINS)), { minLength: 1, maxLength: 5 }),
        cost: fc.constantFrom(DEFAULT, { N: 2 ** 14, r: 8, p: 5 }, { N: 2 ** 15, r: 8, p: 1 }),
        cores: fc.constantFrom(1, 2, 4),
        // With no limit the line grows without end, and on the edge each call in it polls.
        load: name === "neither" ? fc.constant(1.1) : fc.constantFrom(1.2, 2, 3),
        seed: fc.nat(),
      });
      // A login of four steps beside phpass takes most of a second, and needs time to spare.
      const deadline = limits.deadline && 1.5 * limits.deadline;
      const fixed = { onEdge, ...limits, deadline };
      const property = fc.asyncProperty(mix, (plan) => expectFair({ ...plan, ...fixed }));
      return fc.assert(property, { ...runs(onEdge ? 2 : 12, 20), endOnFailure: true });
    });
  });
});
