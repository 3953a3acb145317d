// The machine is simulated: its clock moves by what each job would take.
import { expect, test } from "vitest";
import * as library from "../../src/index.ts";
import { backends } from "../../src/scrypt/backends/list.ts";
import { fault } from "../support/helpers.js";
import { freshLibrary, onHost } from "../support/library.js";

const MIB = 2 ** 20;

/** A machine whose `cores` each take `laneMs` for a lane at N=2^15. It returns the costs that were run. */
async function machine(laneMs, cores = 1) {
  let time = 1;
  const jobs = [];
  onHost({ now: () => time, cores: () => cores });
  await freshLibrary();
  backends().async = async ({ N, p }, call) => {
    call.report(1);
    jobs.push({ N, p });
    time += (laneMs * N * Math.ceil(p / cores)) / 2 ** 15;
  };
  return jobs;
}

test.each([
  ["raises N before p", 10, 1, {}, { N: 2 ** 17, p: 6 }],
  ["raises N as far as maxmem lets it", 10, 1, { maxmem: Infinity }, { N: 2 ** 19, p: 1 }],
  ["stays within what hash accepts", 1, 1, { ms: 64, maxmem: Infinity }, { N: 2 ** 20, p: 2 }],
  ["keeps the table within maxmem", 10, 1, { maxmem: 32 * MIB - 1 }, { N: 2 ** 14, p: 50 }],
  ["takes a smaller N for less time", 70, 1, {}, { N: 2 ** 15, p: 3 }],
  ["counts on lanes running side by side", 70, 2, {}, { N: 2 ** 16, p: 2 }],
])("%s", async (_, laneMs, cores, asked, expected) => {
  await machine(laneMs, cores);
  const { options, ms } = await library.calibrate(asked);
  expect(options).toEqual({ ...expected, r: 8 });
  expect(ms).toBeLessThanOrEqual(asked?.ms ?? 250);
});

test("goes no lower than OWASP's settings, and gives the time that those take", async () => {
  const jobs = await machine(1000);
  expect(await library.calibrate({ ms: 1 })).toEqual({
    options: { N: 2 ** 14, r: 8, p: 5 },
    ms: 2500,
    perSecond: 0.4,
  });
  expect(jobs.length).toBeLessThan(16);
});

test("reports progress, and can be cancelled", async () => {
  await machine(10);
  const seen = [];
  await library.calibrate({ onProgress: (fraction) => void seen.push(fraction) });
  expect([seen[0], seen.at(-1), seen.length > 5]).toEqual([0, 1, true]);
  await expect(library.calibrate({ onProgress: (f) => f > 0.2 })).rejects.toThrow(
    fault("CANCELLED"),
  );
  await expect(library.calibrate({ signal: AbortSignal.abort("no") })).rejects.toBe("no");
});

test("on this machine, gives options that go to hash as they are, under any maxQueue", async () => {
  const { calibrate, configure, hash, parse, stats } = await freshLibrary();
  configure({ maxQueue: 0 });
  const { options, ms, perSecond } = await calibrate({ ms: 1, maxmem: 8 * MIB });
  expect(parse(await hash("a", options))).toMatchObject({ cost: 8192, parallelization: 10 });
  expect([ms > 1, perSecond > 0, stats().running]).toEqual([true, true, 0]);
});

test.each([{ now: () => 5 }, { onEdge: () => true }])(
  "fails where the clock stands still %#",
  async (host) => {
    onHost(host);
    const { calibrate } = await freshLibrary();
    await expect(calibrate()).rejects.toThrow(fault("MISSING_FEATURE", /clock/));
  },
);

test.each([
  [{ ms: 0 }, /^ms/],
  [{ ms: Infinity }, /^ms/],
  [{ ms: "250" }, /^ms/],
  [{ maxmem: MIB }, /^maxmem.*8 MiB/],
  [{ time: 250 }, /"time"/],
])("refuses %o", (options, message) =>
  expect(library.calibrate(options)).rejects.toThrow(fault("INVALID_ARGUMENT", message)),
);
