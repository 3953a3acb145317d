// The machine is simulated: its clock moves by what each job would take.
import { describe, expect, test } from "vitest";
import { backends as argon2 } from "../../src/argon2/backends.ts";
import { backends as bcrypt } from "../../src/bcrypt/backends.ts";
import { calibrate, createHasher, stats } from "../../src/hasher/index.ts";
import { backends as scrypt } from "../../src/scrypt/backends/list.ts";
import { fault } from "../support/helpers.js";
import { freshLibrary, onHost } from "../support/library.js";

const MIB = 2 ** 20;

/** At a `pace` of 1, a pass over 1 MiB takes 1 ms, a cost of 10 takes 50, and a lane at N=2^15 takes 10. */
async function machine(pace, bend = 1) {
  let time = 1;
  onHost({ now: () => time, cores: () => 1 });
  await freshLibrary();
  const taking = (msOf) => async (job, call) => {
    call.report(1);
    time += pace * msOf(job);
  };
  argon2().async = taking(({ m, t }) => (m / 1024) ** bend * t);
  bcrypt().async = taking(({ setting }) => 50 * 2 ** (setting.cost - 10));
  scrypt().async = taking(({ N, p }) => (10 * N * p) / 2 ** 15);
}

const argon2id = (mebibytes, timeCost) => ({
  algorithm: "argon2id",
  memoryCost: 1024 * mebibytes,
  timeCost,
  parallelism: 4,
});

test.each([
  [2, undefined, argon2id(62, 2)],
  [0.25, {}, argon2id(128, 7)],
  [1, { maxmem: 32 * MIB - 1 }, argon2id(31, 8)],
  [1, { maxmem: 19 * MIB }, argon2id(19, 13)],
  [1, { ms: 1e6, maxmem: Infinity }, argon2id(1024, 4)],
  [1, { algorithm: "bcrypt" }, { algorithm: "bcrypt", cost: 12 }],
  [1, { algorithm: "bcrypt", ms: 399 }, { algorithm: "bcrypt", cost: 12 }],
  [1, { algorithm: "bcrypt", ms: 1e6, maxmem: MIB }, { algorithm: "bcrypt", cost: 16 }],
  [1, { algorithm: "scrypt" }, { algorithm: "scrypt", N: 2 ** 17, r: 8, p: 6 }],
])("at a pace of %d, %j gives the strongest policy that fits", async (pace, asked, expected) => {
  await machine(pace);
  const { options, ms } = await calibrate(asked);
  expect(options).toEqual(expected);
  expect(ms).toBeLessThanOrEqual(asked?.ms ?? 250);
  expect(() => createHasher(options)).not.toThrow();
});

test("comes close where time grows faster than memory", async () => {
  await machine(0.5, 1.2);
  const { options, ms } = await calibrate();
  expect([options.timeCost, ms > 220, ms <= 250]).toEqual([2, true, true]);
});

describe.each([
  ["argon2id", argon2id(19, 2), 38],
  ["bcrypt", { algorithm: "bcrypt", cost: 10 }, 50],
  ["scrypt", { algorithm: "scrypt", N: 2 ** 14, r: 8, p: 5 }, 25],
])("%s", (algorithm, options, ms) => {
  test("goes no lower than OWASP's settings, and gives the time that those take", async () => {
    await machine(1);
    const perSecond = expect.closeTo(1000 / ms);
    expect(await calibrate({ algorithm, ms: 1 })).toEqual({ options, ms, perSecond });
  });

  test("can be cancelled", async () => {
    await machine(1);
    const stopped = calibrate({ algorithm, onProgress: (fraction) => fraction > 0.2 });
    await expect(stopped).rejects.toThrow(fault("CANCELLED"));
  });

  test("on this machine, gives a policy that signs a user up, under any maxQueue", async () => {
    (await freshLibrary()).configure({ maxQueue: 0 });
    const hasher = createHasher((await calibrate({ algorithm, ms: 1 })).options);
    expect(stats().running).toBe(0);
    expect(await hasher.verify("a", await hasher.hash("a"))).toBe(true);
  });

  test("fails where the clock stands still", async () => {
    await machine(0);
    await expect(calibrate({ algorithm })).rejects.toThrow(fault("MISSING_FEATURE", /clock/));
  });
});

test.each([
  [{ algorithm: "argon2" }, /^algorithm/],
  [{ algorithm: "toString" }, /^algorithm/],
  [{ algorithm: "bcrypt", ms: 0 }, /^ms/],
  [{ maxmem: 18 * MIB }, /^maxmem.*19 MiB/],
  [{ cost: 12 }, /"cost"/],
])("refuses %o", (options, message) =>
  expect(calibrate(options)).rejects.toThrow(fault("INVALID_ARGUMENT", message)),
);
