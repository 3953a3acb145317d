// The memory that tables take, in use and kept.
import { scrypt, scryptSync } from "node:crypto";
import { expect, test } from "vitest";
import { verifyAndUpgrade } from "../../src/migrate/index.ts";
import { checkedLibrary } from "../support/checked.js";
import { alter, alwaysWidest, freshLibrary, onHost, watchKernels } from "../support/library.js";
import { WRITERS } from "../support/old-hashes.js";
import { watchWorkers } from "../support/workers.js";

const MIB = 2 ** 20;
const many = (count, call = {}) => Array(count).fill(call);

test.each([
  [undefined, 512],
  [0, 512],
  [2 ** 64, 512],
  [512 * MIB, 128],
])("with a container limit of %d, the budget is %i MiB", async (limit, budget) => {
  watchWorkers({ cores: 6 });
  alter(process, "constrainedMemory", () => () => limit);
  const { configure } = await freshLibrary();
  const defaults = {
    workers: 6,
    memory: budget * MIB,
    maxQueue: Infinity,
    idleTimeout: 6000,
    backend: "wasm",
  };
  expect(configure({ workers: 1, memory: 5 })).toEqual({ ...defaults, workers: 1, memory: 5 });
  expect(configure({ workers: undefined, memory: undefined })).toEqual(defaults);
});

test("no worker starts that has no room, and the room goes to cores before width", async () => {
  alwaysWidest();
  const pool = watchWorkers({ cores: 16 });
  const { derive, configure } = await checkedLibrary();
  configure({ memory: 24 * MIB });
  await Promise.all(many(4, { p: 3 }).map(derive));
  expect([pool.workers.length, pool.peakHeld]).toEqual([3, 24 * MIB]);
});

test("memory that idle workers keep makes way, and one that hoards it is replaced", async () => {
  const pool = watchWorkers({ cores: 4 });
  const { derive, configure } = await checkedLibrary();
  configure({ memory: 32 * MIB });
  await Promise.all(many(4).map(derive));
  await derive({ N: 2 ** 15 });
  expect(pool.alive()).toHaveLength(1);
  await Promise.all(many(4).map(derive));
  expect([pool.alive().length, pool.peakHeld]).toEqual([4, 32 * MIB]);
});

test("sync calls share the budget, and a table over it is not kept", async () => {
  alwaysWidest();
  const pool = watchWorkers();
  const { mebibytes } = watchKernels();
  const { derive, configure, syncScrypt } = await checkedLibrary();
  configure({ memory: 16 * MIB });
  await derive({ p: 2 });
  syncScrypt("a", "b", 2 ** 13, 8, 4, 32);
  expect([mebibytes(), pool.held()]).toEqual([[16], 0]);
  await derive({ N: 2 ** 15 });
  await expect.poll(pool.held).toBe(0);
});

test("configure takes effect in the middle of a burst", async () => {
  const pool = watchWorkers({ cores: 4 });
  const { derive, configure } = await checkedLibrary();
  configure({ memory: 32 * MIB });
  const calls = many(12).map(derive);
  await calls[0];
  configure({ workers: 0 });
  const { length } = pool.batches;
  await Promise.all(calls);
  expect([pool.batches.length, pool.alive().length]).toEqual([length, 0]);

  configure({ workers: 3 });
  await Promise.all(many(3).map(derive));
  expect(pool.alive()).toHaveLength(3);
  configure({ memory: 8 * MIB });
  expect(pool.held()).toBe(8 * MIB);
});

test("a call's lanes together stay within its maxmem", async () => {
  alwaysWidest();
  const pool = watchWorkers();
  await (await checkedLibrary()).derive({ p: 3, maxmem: 15 * MIB });
  expect(pool.peakBytes).toBe(8 * MIB);
});

test("calls queue under the budget", async () => {
  const pool = watchWorkers({ cores: 4 });
  const { derive, configure } = await checkedLibrary();
  configure({ memory: 32 * MIB });
  const calls = many(3, { N: 2 ** 14 }).map(derive);
  await Promise.resolve();
  expect(pool.batches).toEqual([1, 1]);
  await Promise.all(calls);
  expect(pool.peakBytes).toBe(32 * MIB);
});

test.each([4, 2, 1, 0])(
  "with %i workers, tables over the budget wait for each other, and let other calls run",
  async (workers) => {
    const pool = watchWorkers();
    const { scrypt, hashPassword, configure, stats, derive } = await checkedLibrary();
    configure({ workers, memory: 32 * MIB });
    const controller = new AbortController();
    const { signal } = controller;
    const huge = many(3).map(() => scrypt("a", "b", 2 ** 16, 8, 1000, 32, { signal }));
    await Promise.all([derive(), derive({ p: 3 }), hashPassword("a")]);
    expect(stats()).toMatchObject({ waiting: 2, running: 1 });
    expect(pool.peakHeld).toBeLessThanOrEqual((64 + 32) * MIB);
    controller.abort("enough");
    expect(await Promise.allSettled(huge)).toEqual(
      many(3, { status: "rejected", reason: "enough" }),
    );
  },
);

test("a call whose worker is lost starts again only when there is room", async () => {
  const pool = watchWorkers({ cores: 1 });
  let overlapped = false;
  watchKernels(({ result }) => {
    overlapped ||= result > 8 * MIB && pool.held() > 0;
  });
  const { derive, configure, hashPassword } = await checkedLibrary();
  configure({ memory: 32 * MIB });
  let settled = false;
  // With the calling thread busy, the second call may start before the first one's retry can.
  const busy = (async () => {
    while (!settled) await hashPassword("a");
  })();
  const onProgress = (fraction) => void (fraction > 0.1 && pool.workers[0].terminate());
  await Promise.all([derive({ N: 2 ** 15, onProgress }), derive({ N: 2 ** 15 })]);
  settled = true;
  await busy;
  expect(overlapped).toBe(false);
});

test("Argon2 and a stream of logins that fills the budget take turns", async () => {
  watchWorkers({ cores: 4 });
  const { derive, configure } = await checkedLibrary();
  configure({ memory: 8 * MIB });
  const hash = (await WRITERS.Argon2("pw")).replace("m=8,t=1", "m=8192,t=2");
  const order = [];
  const scrypts = () => many(3).map(() => derive().then(() => order.push("scrypt")));
  const argon2 = () =>
    verifyAndUpgrade("wrong", hash, { previous: { argon2: true } }).then(() =>
      order.push("argon2"),
    );
  await Promise.all([...scrypts(), argon2(), ...scrypts(), argon2()]);
  expect([order.indexOf("argon2"), order.lastIndexOf("argon2")]).toEqual([3, 7]);
});

test.each([false, true])(
  "Argon2's JavaScript kernel uses the memory that scrypt's has kept (edge: %s)",
  async (onEdge) => {
    onHost({ onEdge: () => onEdge });
    const { syncScrypt, configure, stats } = await checkedLibrary("js");
    configure({ memory: 32 * MIB, workers: 0 });
    const { mebibytes } = watchKernels();
    syncScrypt("a", "b", 2 ** 15, 8, 1, 32);
    await verifyAndUpgrade("wrong", await WRITERS.Argon2("pw"), { previous: { argon2: true } });
    expect([stats().bytes, mebibytes()]).toEqual([32 * MIB, [32]]);
  },
);

test("a native job makes kept memory give way, and is counted while it runs", async () => {
  const seen = [];
  const native = { scryptSync, scrypt: (...args) => seen.push(stats().bytes) && scrypt(...args) };
  const { derive, syncScrypt, configure, stats } = await checkedLibrary("native");
  configure({ memory: 8 * MIB, native });
  // OpenSSL refuses these costs, so they run on the JavaScript kernel, which keeps its memory.
  syncScrypt("a", "b", 2 ** 16, 1, 1, 32);
  expect(stats().bytes).toBe(8 * MIB);
  await derive({ r: 4 });
  expect([seen.at(-1), stats().bytes]).toEqual([4 * MIB, 0]);
});

test("a stream of small tables does not starve Argon2 of a larger one", async () => {
  watchWorkers({ cores: 2 });
  const { derive, configure } = await checkedLibrary();
  configure({ memory: 16 * MIB });
  const argon2 = (await WRITERS.Argon2("pw")).replace("m=8,", "m=16384,");
  const order = [];
  const scrypts = (count) => many(count).map(() => derive().then(() => order.push("scrypt")));
  const first = derive({ N: 2 ** 12, r: 9 });
  await Promise.resolve();
  const login = verifyAndUpgrade("wrong", argon2, { previous: { argon2: true } });
  await Promise.all([first, login.then(() => order.push("argon2")), ...scrypts(6)]);
  expect(order[0]).toBe("argon2");
});

test("a stream of small jobs does not starve one over the budget", async () => {
  const pool = watchWorkers();
  const { scrypt, hashPassword, configure } = await freshLibrary();
  configure({ memory: 8 * MIB });
  const burst = (length) => Array.from({ length }, () => hashPassword("a"));
  const earlier = burst(20);
  const huge = scrypt("a", "b", 2 ** 15, 8, 1, 32, (fraction) => fraction > 0);
  const later = burst(100);
  const all = Promise.allSettled([...earlier, huge, ...later]);
  await later[20];
  expect(pool.peakBytes).toBeGreaterThanOrEqual(32 * MIB);
  await all;
});
