// Faults that once outlasted the call that they hit, on real kernels and workers.
import { expect, onTestFinished, test, vi } from "vitest";
import { MAX_WIDTH } from "../../src/batch/code.ts";
import { Kernel } from "../../src/batch/kernel.ts";
import argon2 from "../../src/compat/argon2/index.ts";
import bcrypt from "../../src/compat/bcrypt/index.ts";
import { wallClock } from "../../src/host/globals.ts";
import { nextTurn } from "../../src/host/turn.ts";
import { verifyAndUpgrade } from "../../src/migrate/index.ts";
import { alwaysWidest, manualTimers, newLibrary, watchKernels } from "../support/library.js";
import { watchWorkers } from "../support/workers.js";

const MIB = 2 ** 20;
const many = (length, make) => Array.from({ length }, make);
const SMALL = { memoryCost: 4096, timeCost: 3, parallelism: 1 };

test.each([48, 96, 128, 160])("with %i MiB, scrypt after Argon2 ends", async (mebibytes) => {
  alwaysWidest();
  watchWorkers();
  const { configure, hash, stats } = newLibrary();
  configure({ workers: 2, memory: mebibytes * MIB });
  await Promise.all(many(2, () => argon2.hash("pw")));
  await Promise.all(many(6, () => hash("pw")));
  configure({ idleTimeout: 0 });
  expect(stats()).toEqual({ waiting: 0, running: 0, bytes: 0, workers: 0 });
});

test("logins whose hooks call the library with their own signal need no timer to end", async () => {
  manualTimers();
  watchWorkers();
  newLibrary();
  const stored = argon2.hashSync("pw", SMALL);
  const controllers = many(20, () => new AbortController());
  const leaving = new AbortController();
  const left = argon2.hash("pw", SMALL, leaving.signal).catch(() => "left");
  leaving.abort();
  const logins = controllers.map(({ signal }) => {
    const verify = (password, hash) => argon2.verify(hash, password, {}, signal);
    return verifyAndUpgrade("pw", stored, { upgrade: false, signal, previous: { verify } });
  });
  expect(await left).toBe("left");
  expect((await Promise.all(logins)).map(({ valid }) => valid)).toEqual(Array(20).fill(true));
});

test("a table that does not fit in a new worker keeps no other from starting", async () => {
  const broken = `Object.getPrototypeOf(new WebAssembly.Memory({ initial: 0 })).grow = () => {
    throw new RangeError();
  };`;
  let spawned = 0;
  const pool = watchWorkers({ script: (source) => (spawned++ ? source : broken + source) });
  const { stats } = newLibrary();
  await argon2.hash("pw", SMALL);
  expect(stats().workers).toBe(0);
  await argon2.hash("pw", SMALL);
  expect([pool.batches, stats().workers]).toEqual([[1, 1], 1]);
});

test.each([1, 0])("with %i workers, bcrypt keeps no Argon2 table alive", async (workers) => {
  const { advance } = manualTimers();
  watchWorkers();
  const used = [];
  watchKernels(({ memory }) => used.push(memory.buffer.byteLength));
  const { configure, stats } = newLibrary();
  configure({ workers });
  await argon2.hash("pw", { ...SMALL, memoryCost: 32768 });
  const held = [];
  for (let second = 0; second < 8; second++) {
    await bcrypt.hash("pw", 7);
    held.push(Math.floor(stats().bytes / MIB));
    advance(1000);
    await nextTurn();
  }
  expect(held).toEqual([32, 32, 32, 32, 32, 32, 0, 0]);
  if (!workers) expect(used.at(-1)).toBeLessThan(MIB);
});

test("a worker that is never idle still gives up a table that nothing needs", async () => {
  const { advance } = manualTimers();
  watchWorkers();
  const { configure, stats } = newLibrary();
  configure({ workers: 1, idleTimeout: 100 });
  await argon2.hash("pw", { ...SMALL, memoryCost: 32768 });
  const backlog = many(4 * MAX_WIDTH, () => bcrypt.hash("pw", 7).then(() => stats().bytes));
  await backlog[0];
  expect(stats().bytes).toBeGreaterThanOrEqual(32 * MIB);
  advance(100);
  const held = await Promise.all(backlog);
  // This call is in neither the batch that was running nor the last.
  expect(held[3 * MAX_WIDTH - 1]).toBeLessThan(MIB);
});

test("a check that cannot run is tried ever more rarely, but after 256 jobs at most", () => {
  const tries = [];
  let job = 0;
  const kernel = new Kernel({}, { name: "any" }, [{ name: "one", width: 1 }], () => {
    tries.push(job);
    throw new RangeError("no addresses");
  });
  for (; job < 1100; job++) expect(kernel.works).toBe(false);
  const skipped = tries.slice(1).map((at, i) => at - tries[i] - 1);
  expect(skipped).toEqual([0, 1, 3, 7, 15, 31, 63, 127, 255, 256, 256]);
});

test("the clock for waits never goes back", () => {
  const now = vi.spyOn(Date, "now");
  onTestFinished(() => now.mockRestore());
  const readings = [2e12, 2e12 - 3_600_000, 2e12 - 3_599_000].map((time) => {
    now.mockReturnValue(time);
    return wallClock();
  });
  expect(readings.map((reading) => reading - readings[0])).toEqual([0, 0, 1000]);
});
