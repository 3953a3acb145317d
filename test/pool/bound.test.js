// Calls of several steps, and what a call leaves behind.
import { pbkdf2Sync } from "node:crypto";
import { getEventListeners } from "node:events";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { describe, expect, test, vi } from "vitest";
import { watch } from "../../src/base/control.ts";
import { nextTurn } from "../../src/host/turn.ts";
import { verifyAndUpgrade } from "../../src/migrate/index.ts";
import { checkedLibrary } from "../support/checked.js";
import { fault } from "../support/helpers.js";
import { alter, manualTimers, onHost } from "../support/library.js";
import { phpass, WRITERS } from "../support/old-hashes.js";
import { watchWorkers } from "../support/workers.js";

const AT_REST = { waiting: 0, running: 0 };
const COST = { N: 2 ** 13, p: 1 };
const PBKDF2 = `pbkdf2:sha256:1$salt$${pbkdf2Sync("pw", "salt", 1, 32, "sha256").toString("hex")}`;
const leavesIt = { verify: () => undefined };

const turns = async (count) => {
  for (let i = 0; i < count; i++) await nextTurn();
};

describe.each([
  ["wasm", false, false],
  ["wasm", false, true],
  ["native", false, false],
  ["wasm", true, false],
])("on %s (edge: %s, cold lane: %s)", (backend, onEdge, hasColdLane) => {
  async function setUp(settings) {
    watchWorkers({ cores: 1 });
    onHost({ onEdge: () => onEdge, onNodeOrBun: () => hasColdLane });
    const library = await checkedLibrary(backend);
    library.configure(settings);
    return library;
  }

  test.each([
    ["a hook, and then scrypt", "wrong", WRITERS["salt:key"]("pw"), leavesIt, false],
    ["PBKDF2, and then an upgrade", "pw", PBKDF2, {}, true],
  ])("logins by %s stay within the bound", async (_, typed, stored, previous, valid) => {
    const { stats } = await setUp({ maxQueue: 4 });
    let [open, most] = [0, 0];
    const logins = [];
    for (let i = 0; i < 100; i++) {
      open++;
      const login = verifyAndUpgrade(typed, stored, { N: 2 ** 15, previous });
      logins.push(login.catch((error) => error).finally(() => open--));
      await new Promise((resolve) => setTimeout(resolve, 1));
      most = Math.max(most, open);
      const { waiting, running } = stats();
      // The edge stops counting work that it has not heard from for a while.
      if (!onEdge) expect(waiting + running).toBe(open);
    }
    const outcomes = (await Promise.all(logins)).map((result) => result.code ?? result.valid);
    expect(new Set(outcomes)).toEqual(new Set([valid, "BUSY"]));
    // The bound, a batch of four, and four hooks.
    expect(most).toBeLessThanOrEqual(12);
    expect(stats()).toMatchObject(AT_REST);
  });

  test("a later step keeps its call's order of arrival", async () => {
    const { derive } = await setUp();
    const order = [];
    const note = (name, call) => call.then(() => order.push(name));
    let answer;
    const verify = () => new Promise((resolve) => (answer = resolve));
    const calls = [
      note("long", derive({ N: 2 ** 16, r: 7 })),
      note("before", derive({ r: 9 })),
      note("login", verifyAndUpgrade("pw", "x", { ...COST, previous: { verify } })),
      note("after", derive({ r: 10 })),
    ];
    await vi.waitUntil(() => answer, { interval: 1, timeout: 60_000 });
    answer(true);
    await Promise.all(calls);
    expect(order).toEqual(["long", "before", "login", "after"]);
  });

  test("a call that has been served is served again before newer calls", async () => {
    const { derive, hashSync, verify } = await setUp();
    const stored = hashSync("e\u0301", { N: 2 ** 15, p: 1, normalize: false });
    const order = [];
    const { signal } = new AbortController();
    const expiring = new AbortController();
    const calls = [
      verify("e\u0301", stored, { signal }).then(() => order.push("login")),
      derive({ r: 9, signal: expiring.signal }).catch(() => {}),
      ...[10, 11, 12, 13].map((r) => derive({ r, signal }).then(() => order.push(r))),
    ];
    await Promise.resolve();
    expiring.abort();
    await Promise.all(calls);
    // One other may take the seat while the login is between its two spellings.
    expect(order.indexOf("login")).toBeLessThan(2);
  });

  test("under a maxQueue, four hooks run at once", async () => {
    const { stats } = await setUp({ maxQueue: 2 });
    const answers = [];
    const previous = { verify: () => new Promise((resolve) => answers.push(resolve)) };
    const logins = Array.from({ length: 7 }, () => verifyAndUpgrade("a", "x", { previous }));
    await expect(logins.pop()).rejects.toThrow(fault("BUSY"));
    await turns(80);
    expect([answers.length, stats().waiting, stats().running]).toEqual([4, 2, 4]);
    for (let i = 0; i < 6; i++) (await vi.waitUntil(() => answers[i]))(false);
    await Promise.all(logins);
  });

  test("hooks that never settle give up their seats after a while, and not at an abort", async () => {
    const { advance } = manualTimers();
    const { stats } = await setUp({ maxQueue: 16 });
    const controller = new AbortController();
    const stuck = { signal: controller.signal, previous: { verify: () => new Promise(() => {}) } };
    const aborted = [1, 2, 3, 4].map(() => verifyAndUpgrade("a", "x", stuck).catch(String));
    await turns(2);
    controller.abort("gone");
    expect(await Promise.race([Promise.all(aborted), turns(500)])).toEqual(Array(4).fill("gone"));

    const verify = vi.fn(() => false);
    const later = verifyAndUpgrade("a", "x", { previous: { verify } });
    // Their work may well be going on, and clients that leave must not be able to pile it up.
    await turns(80);
    expect(verify).not.toHaveBeenCalled();
    advance(3000);
    expect(await Promise.race([later, turns(500)])).toMatchObject({ valid: false });
    expect(stats()).toMatchObject(AT_REST);
  });

  test("hooks that never settle, and have no signal, do not stop all logins for good", async () => {
    const { advance } = manualTimers();
    const { derive } = await setUp({ maxQueue: 1 });
    const previous = { verify: () => new Promise(() => {}) };
    for (let i = 0; i < 5; i++) verifyAndUpgrade("a", "x", { previous });
    await turns(2);
    // It could start at once, but then the hooks' users alone would bear the overload.
    await expect(derive()).rejects.toThrow(fault("BUSY"));
    advance(3000);
    await turns(80);
    await derive();
  });

  test("a signal has no listener once its calls have settled", async () => {
    const { derive } = await setUp();
    const controller = new AbortController();
    const signal = AbortSignal.any([controller.signal, new AbortController().signal]);
    const listeners = () => getEventListeners(signal, "abort").length;
    await Promise.all([{}, { N: 16 }, { r: 9 }].map((cost) => derive({ ...cost, signal })));
    await expect(derive({ N: 3, signal })).rejects.toThrow(fault("INVALID_ARGUMENT"));
    expect(listeners()).toBe(0);

    // One call that ends takes no other's listener with it.
    const verify = () => new Promise(() => {});
    const stuck = verifyAndUpgrade("a", "x", { signal, previous: { verify } }).catch(String);
    await derive({ signal });
    controller.abort("stop");
    expect([await Promise.race([stuck, turns(500)]), listeners()]).toEqual(["stop", 0]);
  });
});

test("a key that comes after its call was aborted is wiped", async () => {
  await checkedLibrary();
  const controller = new AbortController();
  const key = new Uint8Array(32).fill(7);
  let answer;
  alter(crypto.subtle, "deriveBits", () => () => new Promise((resolve) => (answer = resolve)));
  const login = verifyAndUpgrade("pw", PBKDF2, { signal: controller.signal });
  await vi.waitUntil(() => answer);
  controller.abort("gone");
  await expect(login).rejects.toBe("gone");
  answer(key.buffer);
  await turns(1);
  expect(key).toEqual(new Uint8Array(32));
});

test("a shared signal keeps no call that has settled", async () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const { scrypt } = await checkedLibrary();
  const controller = new AbortController();
  const { signal } = controller;
  const verify = () => new Promise(() => {});
  const open = verifyAndUpgrade("a", "x", { signal, previous: { verify } }).catch(String);
  async function callOnce() {
    const onProgress = () => {};
    await scrypt("a", "b", 16, 1, 1, 1, { signal, onProgress });
    return new WeakRef(onProgress);
  }
  const callbacks = [];
  for (let i = 0; i < 20; i++) callbacks.push(await callOnce());
  await turns(2);
  collect();
  expect(callbacks.filter((callback) => callback.deref()).length).toBeLessThan(3);
  controller.abort("done");
  expect(await open).toBe("done");
});

test("a deadline that expires at a later step changes the order of the line that it waited in", async () => {
  const { advance } = manualTimers();
  watchWorkers({ cores: 1 });
  await checkedLibrary();
  const checks = [];
  alter(crypto.subtle, "deriveBits", (deriveBits) => (...args) => {
    const start = new Promise((go) => checks.push({ iterations: args[0].iterations, go }));
    return start.then(() => deriveBits.apply(crypto.subtle, args));
  });
  const [expiring, never] = [new AbortController(), new AbortController()];
  const onProgress = (fraction) => void (fraction > 0.7 && expiring.abort());
  const logins = [
    verifyAndUpgrade("pw", PBKDF2, COST),
    verifyAndUpgrade("pw", PBKDF2, { signal: expiring.signal, onProgress }).catch(() => {}),
    ...[2, 3, 4, 5].map((n) =>
      verifyAndUpgrade("pw", PBKDF2.replace(":1$", `:${n}$`), { signal: never.signal }),
    ),
  ];
  advance(900);
  for (let i = 0; i < 6; i++) {
    if (i === 2) await logins[1];
    (await vi.waitUntil(() => checks[i], 60_000)).go();
  }
  await Promise.all(logins);
  expect(checks.map(({ iterations }) => iterations)).toEqual([1, 1, 2, 5, 4, 3]);
});

test("work of ours that cannot be stopped keeps its seat, however long ago it was aborted", async () => {
  const { advance } = manualTimers();
  watchWorkers({ cores: 1 });
  await checkedLibrary();
  const answers = [];
  alter(crypto.subtle, "deriveBits", () => () => new Promise((resolve) => answers.push(resolve)));
  const controller = new AbortController();
  const logins = [controller.signal, undefined].map((signal) =>
    verifyAndUpgrade("pw", PBKDF2, { signal }),
  );
  await vi.waitUntil(() => answers.length);
  controller.abort("gone");
  await expect(logins[0]).rejects.toBe("gone");
  advance(60_000);
  await new Promise((resolve) => setTimeout(resolve, 50));
  expect(answers).toHaveLength(1);
  for (const i of [0, 1]) (await vi.waitUntil(() => answers[i]))(new ArrayBuffer(32));
  await logins[1];
});

test("on the edge, an abort stops another algorithm's work at its next pause", async () => {
  const controller = new AbortController();
  let pauses = 0;
  const pause = () => {
    if (++pauses === 2) controller.abort("stop");
    return nextTurn();
  };
  onHost({ onEdge: () => true, nextTurn: pause });
  await checkedLibrary();
  const slow = phpass("pw").replace("$P$5", "$P$E");
  await expect(verifyAndUpgrade("a", slow, { signal: controller.signal })).rejects.toBe("stop");
  expect(pauses).toBe(2);
});

test("on the edge, a request that is dropped while it waits gives up its place", async () => {
  const { advance } = manualTimers();
  let isDropped = true;
  onHost({ onEdge: () => true, nextTurn: () => (isDropped ? new Promise(() => {}) : nextTurn()) });
  const { derive, configure, stats } = await checkedLibrary();
  configure({ maxQueue: 1 });
  for (let i = 0; i < 2; i++) derive({ N: 2 ** 14 });
  isDropped = false;
  await expect(derive()).rejects.toThrow(fault("BUSY"));
  advance(3000);
  await derive();
  expect(stats()).toMatchObject(AT_REST);
});

test("a callback that has cancelled hears no more from its call's other steps", () => {
  const onProgress = vi.fn(() => true);
  const report = watch({ onProgress });
  expect(() => report(0.1)).toThrow(fault("CANCELLED"));
  report(0.2);
  expect(onProgress).toHaveBeenCalledOnce();
});

test("calls of many lanes that take turns count as waiting while they have no turn", async () => {
  watchWorkers({ cores: 1 });
  const { scrypt, configure, stats } = await checkedLibrary();
  configure({ maxQueue: 1 });
  const controller = new AbortController();
  const long = (r, onProgress) =>
    scrypt("a", "b", 2 ** 14, r, 999, 1, { signal: controller.signal, onProgress }).catch(String);
  const calls = [long(8)];
  await new Promise((started) => calls.push(long(9, (fraction) => fraction > 0 && started())));
  expect(stats()).toMatchObject({ waiting: 1, running: 1 });
  expect(await Promise.race([long(10), turns(9)])).toMatch(/too many calls/);
  controller.abort();
  await Promise.all(calls);
});

test("calibrate, cancelled in its last phase, stops all of its work", async () => {
  const pool = watchWorkers();
  const { calibrate, stats } = await checkedLibrary();
  const options = { ms: 1, maxmem: 2 ** 23 };
  const seen = [];
  // With so little memory and time it makes six timings, and the last two are of several logins.
  const onProgress = (fraction) => seen.push(fraction) && fraction > 1 - 0.9 ** 5 + 0.005;
  await expect(calibrate({ ...options, onProgress })).rejects.toThrow(fault("CANCELLED"));
  const [batches, stoppedAt] = [
    pool.batches.length,
    seen.findIndex((f) => f > 1 - 0.9 ** 5 + 0.005),
  ];
  await vi.waitUntil(() => pool.bytes === 0, { timeout: 60_000 });
  await turns(5);
  expect([seen.length - 1, pool.batches.length, stats()]).toMatchObject([
    stoppedAt,
    batches,
    AT_REST,
  ]);
});

test.each([
  ["Buffer", () => Buffer.from("pw")],
  ["Uint8Array", () => Uint8Array.of(112, 119)],
  ["Array", () => [112, 119]],
  ["ArrayBuffer", () => Uint8Array.of(112, 119).buffer],
])("a hook gets its own copy of a password in a %s, until the call ends", async (type, make) => {
  const view = (bytes) => (bytes instanceof ArrayBuffer ? new Uint8Array(bytes) : bytes);
  let [kept, seen] = [];
  const verify = (password) => {
    [kept, seen] = [password, [password.constructor.name, ...view(password)]];
    return false;
  };
  const password = make();
  const login = verifyAndUpgrade(password, "x", { previous: { verify } });
  view(password).fill(0);
  await login;
  expect([seen, [...view(kept)]]).toEqual([
    [type, 112, 119],
    [0, 0],
  ]);
});

test.each([
  ["no hash", null],
  ["bcrypt, with its upgrade", WRITERS.bcrypt("e\u0301")],
  ["a layout of several readings", WRITERS["home-made"]("e\u0301")],
])("a login on %s normalises the password once", async (_, stored) => {
  let times = 0;
  alter(
    String.prototype,
    "normalize",
    (normalize) =>
      function (form) {
        times++;
        return normalize.call(this, form);
      },
  );
  const { upgraded } = await verifyAndUpgrade("e\u0301", stored, { N: 16 });
  expect([times, !!upgraded]).toEqual([1, !!stored]);
});
