// A process's first call does not wait for a worker to start, if it is short and its table small.
import native from "argon2";
import { expect, test } from "vitest";
import { FORMS } from "../../src/argon2/forms.ts";
import argon2 from "../../src/compat/argon2/index.ts";
import bcrypt from "../../src/compat/bcrypt/index.ts";
import { nextTurn } from "../../src/host/turn.ts";
import { scrypt } from "../../src/index.ts";
import { newLibrary, watchKernels } from "../support/library.js";
import { watchWorkers } from "../support/workers.js";

const OWASP = { memoryCost: 19456, timeCost: 2, parallelism: 1 };

function newProcess() {
  const pool = watchWorkers();
  const { slices } = watchKernels();
  newLibrary({}, { isFirst: true });
  return { pool, slices };
}

test.each([
  ["bcrypt", () => bcrypt.hash("a", 10)],
  ["Argon2", () => argon2.hash("a", OWASP)],
  ["scrypt", () => scrypt("a", "b", 2 ** 14, 8, 1, 32)],
])("on %s it runs here in slices, and the second starts a worker", async (_, call) => {
  const { pool, slices } = newProcess();
  await call();
  const { length } = slices;
  expect([pool.workers.length, length > 8]).toEqual([0, true]);
  await call();
  expect([pool.workers.length, slices.length]).toEqual([1, length]);
});

test.each([
  ["a process's first call", true, 4, 8],
  ["a call of many lanes", false, 64, 8],
  ["any other", false, 4, 0],
])(
  "Argon2's first blocks in %s give the event loop turns",
  async (_, isFirst, parallelism, least) => {
    watchWorkers();
    let turns = 0;
    newLibrary({ nextTurn: () => ++turns && nextTurn() }, { isFirst });
    const costs = {
      memoryCost: 40_000,
      timeCost: 1,
      parallelism,
      salt: Buffer.alloc(16),
      raw: true,
    };
    expect(await argon2.hash("a", costs)).toEqual(await native.hash("a", costs));
    expect([turns >= least, turns > 0]).toEqual([true, least > 0]);
  },
);

test.each([
  ["is long", () => bcrypt.hash("a", 13)],
  ["has a large table", () => argon2.hash("a", { ...OWASP, memoryCost: 40_000, timeCost: 1 })],
  ["has lanes for several cores", () => scrypt("a", "b", 2 ** 13, 8, 2, 32)],
  ["comes in a burst", () => Promise.all([bcrypt.hash("a", 8), bcrypt.hash("a", 8)])],
])("one that %s goes to the workers", async (_, call) => {
  const { slices } = newProcess();
  await call();
  expect(slices).toEqual([]);
});

test("it checks and runs one form, and the next call checks the rest", () => {
  const [checked, run] = [new Set(), new Set()];
  watchKernels(({ form, isCheck }) => (isCheck ? checked : run).add(form));
  newLibrary({}, { isFirst: true });
  argon2.hashSync("a", OWASP);
  expect([[...checked], [...run]]).toEqual([[FORMS[0].name], [FORMS[0].name]]);
  argon2.hashSync("a", OWASP);
  expect([...checked]).toEqual(FORMS.map(({ name }) => name));
});
