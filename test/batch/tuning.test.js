import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { merge, noTimings, record } from "../../src/batch/timings.ts";
import * as tuning from "../../src/batch/tuning.ts";
import { chooseForms, chooseWidth } from "../../src/batch/tuning.ts";
import { FORMS } from "../../src/scrypt/lanes/forms.ts";
import { hex, reference } from "../support/helpers.js";
import { alter, alwaysWidest, freshLibrary, onHost, watchKernels } from "../support/library.js";
import { watchWorkers } from "../support/workers.js";

/** The time of a slice in each form, on processors of three kinds. */
const MACHINES = {
  wide: { scalar: 26, vector: 47, twoLanes: 50, threeLanes: 52, fourLanes: 58 },
  fewRegisters: { scalar: 28, vector: 51, twoLanes: 60, threeLanes: 63, fourLanes: 90 },
  slowVectors: { scalar: 20, vector: 50, twoLanes: 100, threeLanes: 150, fourLanes: 200 },
};

function measured(times, fresh) {
  const timings = { ...noTimings(), slices: 8, fresh };
  for (let i = 0; i < 8; i++) for (const { name } of FORMS) record(timings, name, times[name] + i);
  return timings;
}

describe("the width", () => {
  const plenty = { units: 120, limit: Infinity, warm: 4, served: 0 };
  const login = { units: 3, limit: Infinity, warm: 1, served: 0 };

  test.each([
    ["is what is fastest a lane", "wide", plenty, 4],
    ["is what is fastest a lane", "fewRegisters", plenty, 3],
    ["is what is fastest a lane", "slowVectors", plenty, 1],
    ["is within the limit", "wide", { ...plenty, limit: 3 }, 3],
    ["is one with no room at all", "wide", { ...plenty, limit: 0 }, 1],
    ["leaves no poor remainder", "wide", { ...plenty, units: 6 }, 3],
    ["takes no fresh memory for one call", "wide", login, 1],
    ["takes it once calls keep coming", "wide", { ...login, served: 6 }, 3],
    ["takes it for a long queue", "wide", { ...plenty, warm: 0 }, 4],
    ["uses memory that is warm", "wide", { ...login, warm: 3 }, 3],
  ])("%s (%s)", (_, machine, demand, width) => {
    expect(chooseWidth(measured(MACHINES[machine], 40), FORMS, demand)).toBe(width);
  });

  test("takes fresh memory at once where that is cheap", () => {
    expect(chooseWidth(measured(MACHINES.wide, 4), FORMS, login)).toBe(3);
  });

  test("is not settled by one unlucky slice, or by a frozen clock", () => {
    const timings = noTimings();
    record(timings, "scalar", 26);
    record(timings, "fourLanes", 500);
    const frozen = noTimings();
    for (let i = 0; i < 20; i++) record(frozen, "threeLanes", 0);
    expect([timings, frozen].map((each) => chooseWidth(each, FORMS, plenty))).toEqual([4, 4]);
  });

  test("is one for a kernel with one form", () => {
    expect(chooseWidth(measured(MACHINES.wide, 0), FORMS.slice(0, 1), plenty)).toBe(1);
  });

  test("follows what other threads have measured", () => {
    const timings = noTimings();
    merge(timings, measured(MACHINES.fewRegisters, 40));
    expect([chooseWidth(timings, FORMS, plenty), timings.fresh]).toEqual([3, 40]);
  });
});

test("a slice's forms cover its lanes, and losers are tried ever more rarely", () => {
  const timings = measured(MACHINES.fewRegisters);
  const slices = Array.from({ length: 1000 }, () => chooseForms(timings, FORMS, 4, true));
  for (const forms of slices) expect(forms.reduce((sum, form) => sum + form.width, 0)).toBe(4);
  expect(new Set(slices.flat())).toEqual(new Set(FORMS));
  expect(slices.filter((forms) => forms[0].name === "fourLanes").length).toBeGreaterThan(960);
});

test.each([
  [{ ...MACHINES.wide, vector: 13 }, 1, "vector"],
  [MACHINES.wide, 1, "scalar"],
  [MACHINES.wide, 12, "fourLanes"],
  [MACHINES.fewRegisters, 12, "threeLanes"],
])("real calls settle on the form that the clock favours %#", async (times, p, winner) => {
  let elapsed = 0;
  const { slices } = watchKernels(({ form }) => {
    elapsed += times[form];
  });
  onHost({ now: () => elapsed });
  const { syncScrypt } = await freshLibrary();
  const args = ["a", "b", p > 1 ? 2 ** 12 : 2 ** 15, 7, p, 32];
  const key = reference(...args);
  for (let i = 0; i < 8; i++) {
    slices.length = 0;
    expect(hex(syncScrypt(...args))).toBe(key);
  }
  expect(slices.filter(({ form }) => form === winner).length).toBeGreaterThan(0.7 * slices.length);
});

test.each([
  [2.8, 32],
  [0.25, 96],
])(
  "where fresh memory takes %f ms a MiB, a first default hash touches %i MiB",
  async (ms, size) => {
    const { mebibytes } = watchKernels();
    // The first two readings are those of the sample, which is 2 MiB. Then the clock stands still.
    let readings = 0;
    onHost({ now: () => (readings++ ? 2 * ms : 0) });
    (await freshLibrary()).hashSync("a");
    expect(mebibytes()).toEqual([size]);
  },
);

describe("every width agrees with node:crypto, over odd r and p", () => {
  const odd = (max) => fc.nat(max >> 1).map((half) => 2 * half + 1);
  const powers = (min, max) => fc.integer({ min, max }).map((ln) => 2 ** ln);

  test.each(FORMS)("$name, on the calling thread", async (form) => {
    const { name, width } = form;
    const chooseThisWidth = (_timings, _forms, { units }) => Math.min(units, width);
    const chooseThisForm = (_timings, forms, lanes) =>
      forms.length === 1 ? forms : lanes === width ? [form] : Array(lanes).fill(FORMS[0]);
    alter(tuning, "chooseWidth", () => chooseThisWidth);
    alter(tuning, "chooseForms", () => chooseThisForm);
    const { slices } = watchKernels();
    const { syncScrypt, scrypt } = await freshLibrary();
    await fc.assert(
      fc.asyncProperty(fc.string(), powers(1, 9), odd(19), odd(11), async (salt, N, r, p) => {
        const args = ["password", salt, N, r, p, 40];
        const key = reference(...args);
        expect([syncScrypt(...args), await scrypt(...args)].map(hex)).toEqual([key, key]);
      }),
      { seed: width, numRuns: 30 },
    );
    expect(slices.map((slice) => slice.form)).toContain(name);
  });

  test("on workers, with lanes of several calls in a batch", async () => {
    alwaysWidest();
    const pool = watchWorkers({ cores: 1 });
    const { scrypt } = await freshLibrary();
    const lanes = fc.array(odd(5), { minLength: 1, maxLength: 3 });
    await fc.assert(
      fc.asyncProperty(odd(4), lanes, async (half, counts) => {
        const jobs = counts.map((p, i) => ["a", `${i}`, 2 ** 12, half + 4, p, 32]);
        const keys = await Promise.all(jobs.map((job) => scrypt(...job)));
        expect(keys.map(hex)).toEqual(jobs.map((job) => reference(...job)));
      }),
      { seed: 2, numRuns: 20 },
    );
    expect(new Set(pool.batches)).toEqual(new Set([1, 2, 3, 4]));
  });
});

test.each([
  [4 * 128 * 64 * 8, [4, 1]],
  [4 * 128 * 64 * 8 - 1, [3, 2]],
  [2 * 128 * 64 * 8 - 1, [1, 1, 1, 1, 1]],
])("with maxmem %i, five lanes run as %o", async (maxmem, widths) => {
  alwaysWidest();
  const { slices } = watchKernels();
  const { syncScrypt } = await freshLibrary();
  const args = ["a", "b", 64, 8, 5, 32];
  expect(hex(syncScrypt(...args, { maxmem }))).toBe(reference(...args));
  expect(slices.map(({ lanes }) => lanes)).toEqual(widths);
});
