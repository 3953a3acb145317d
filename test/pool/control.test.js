// Progress, cancellation and wiping, on every path that an async call can take.
import { AsyncLocalStorage } from "node:async_hooks";
import { getEventListeners } from "node:events";
import { describe, expect, test, vi } from "vitest";
import { fault, hex, reference } from "../support/helpers.js";
import { freshLibrary, onHost, watchKernels } from "../support/library.js";
import { refuse, watchWorkers } from "../support/workers.js";

const ARGS = ["password", "salt", 2 ** 13, 8, 2, 32];
const KEY = reference(...ARGS);

/** Each path sets itself up, and returns a test that the kernel's memory holds only zeros. */
const PATHS = {
  workers() {
    const { workers } = watchWorkers();
    const each = () => Promise.all(workers.map((worker) => worker.allZero()));
    return async () => workers.length > 0 && !(await each()).includes(false);
  },
  "the calling thread"() {
    watchWorkers({ script: refuse });
    return watchKernels().allZero;
  },
  "the edge"() {
    onHost({ onEdge: () => true });
    return watchKernels().allZero;
  },
};

describe.each(
  Object.keys(PATHS).flatMap((path) => ["wasm", "js"].map((backend) => [path, backend])),
)("on %s, with the %s kernel", (path, backend) => {
  async function setUp() {
    const allZero = PATHS[path]();
    const library = await freshLibrary(backend);
    return { ...library, allZero };
  }

  test("progress rises from exactly 0 to exactly 1, and timers run meanwhile", async () => {
    const { scrypt } = await setUp();
    const seen = [];
    let seenAtTimer;
    // From here, Node looks at its timers before the next immediate. The edge's job rests only once.
    await new Promise(setImmediate);
    setTimeout(() => {
      seenAtTimer = seen.at(-1);
    });
    // `push` returns a truthy number, which must not cancel.
    expect(hex(await scrypt(...ARGS, (fraction) => seen.push(fraction)))).toBe(KEY);
    expect([seen[0], seen.at(-1)]).toEqual([0, 1]);
    expect(seen.length).toBeGreaterThan(4);
    expect(seen).toEqual([...new Set(seen)].sort((a, b) => a - b));
    expect(seenAtTimer).toBeLessThan(0.9);
  });

  test.each([0, 0.3, 1])(
    "returning true at %d cancels, and nothing more is reported",
    async (at) => {
      const { scrypt } = await setUp();
      const seen = [];
      const stop = (fraction) => seen.push(fraction) && fraction >= at;
      await expect(scrypt(...ARGS, stop)).rejects.toThrow(fault("CANCELLED", /^cancelled$/));
      expect(hex(await scrypt(...ARGS))).toBe(KEY);
      expect(seen.filter((fraction) => fraction >= at)).toHaveLength(1);
    },
  );

  test("an abort rejects with its reason: before, while queued and while running", async () => {
    const { scrypt } = await setUp();
    const reason = new Error("enough");
    const onProgress = vi.fn();
    await expect(scrypt(...ARGS, { signal: AbortSignal.abort(reason), onProgress })).rejects.toBe(
      reason,
    );
    expect(onProgress).not.toHaveBeenCalled();

    const controller = new AbortController();
    const { signal } = controller;
    const control = { signal, onProgress: (f) => f > 0.2 && controller.abort(reason) };
    const calls = Array.from({ length: 20 }, () => scrypt(...ARGS, control));
    const last = scrypt(...ARGS);
    expect(getEventListeners(signal, "abort").length).toBeLessThan(2);
    for (const result of await Promise.allSettled(calls)) {
      expect(result.reason).toBe(reason);
    }
    expect(hex(await last)).toBe(KEY);
  });

  test("a callback runs in the async context of its own call", async () => {
    const { scrypt } = await setUp();
    const storage = new AsyncLocalStorage();
    const request = (id) => {
      const seen = new Set();
      const onProgress = () => void seen.add(storage.getStore());
      return storage.run(id, () => scrypt(...ARGS, onProgress)).then(() => [...seen]);
    };
    expect(await Promise.all([1, 2, 3].map(request))).toEqual([[1], [2], [3]]);
  });

  test("a callback that throws rejects its own call alone", async () => {
    const { scrypt } = await setUp();
    const error = new Error("from the callback");
    const thrower = (fraction) => {
      if (fraction > 0.3) throw error;
    };
    const [bad, good] = await Promise.allSettled([scrypt(...ARGS, thrower), scrypt(...ARGS)]);
    expect(bad.reason).toBe(error);
    expect(hex(good.value)).toBe(KEY);
  });

  test("a callback may call the library again, sync and async", async () => {
    const { scrypt, syncScrypt } = await setUp();
    const inner = ["x", "y", 256, 3, 2, 16];
    const keys = [];
    const reenter = (fraction) => {
      if (keys.length < 16 * fraction) keys.push(syncScrypt(...inner), scrypt(...inner));
    };
    expect(hex(await scrypt(...ARGS, reenter))).toBe(KEY);
    expect(new Set((await Promise.all(keys)).map(hex))).toEqual(new Set([reference(...inner)]));
  });

  test("a larger sync call disturbs none of the calls in flight", async () => {
    const { scrypt, syncScrypt } = await setUp();
    const large = ["x", "y", 2 ** 15, 8, 1, 16];
    const calls = [];
    await new Promise((started) => {
      for (let i = 0; i < 3; i++) calls.push(scrypt(...ARGS, (f) => f > 0.1 && started()));
    });
    expect(hex(syncScrypt(...large))).toBe(reference(...large));
    expect((await Promise.all(calls)).map(hex)).toEqual([KEY, KEY, KEY]);
  });

  test("the kernel's memory holds only zeros after success, error and abort", async () => {
    const { scrypt, allZero } = await setUp();
    await scrypt(...ARGS);
    expect(await allZero()).toBe(true);

    const controller = new AbortController();
    const endings = [
      { onProgress: (f) => f > 0.6 && JSON.parse("{") },
      { onProgress: (f) => f > 0.3 && controller.abort(), signal: controller.signal },
    ];
    for (const ending of endings) {
      await expect(scrypt(...ARGS, ending)).rejects.toThrow();
      await expect.poll(allZero, { timeout: 10_000 }).toBe(true);
    }
  });
});

test.each(["native", "scrypt-js"])("%s reports 0 and 1, and heeds an abort", async (backend) => {
  const { scrypt } = await freshLibrary(backend);
  const seen = [];
  expect(hex(await scrypt(...ARGS, (fraction) => seen.push(fraction)))).toBe(KEY);
  expect(seen).toEqual([0, 1]);
  const controller = new AbortController();
  const aborted = scrypt(...ARGS, { signal: controller.signal });
  await Promise.resolve();
  controller.abort("stop");
  await expect(aborted).rejects.toBe("stop");
  expect(hex(await scrypt(...ARGS))).toBe(KEY);
});

test.each(["wasm", "js"])("the %s kernel holds only zeros after sync calls", async (backend) => {
  const { allZero } = watchKernels();
  const { syncScrypt } = await freshLibrary(backend);
  for (const p of [1, 2, 3, 4, 9]) {
    syncScrypt("password", "salt", 1024, 3, p, 32);
    expect(allZero()).toBe(true);
  }
});

test("calls of several derivations also report from 0 to 1", async () => {
  const library = await freshLibrary();
  const { verifyAndUpgrade } = await import("../../src/migrate/index.ts");
  const stored = library.hashSync("e\u0301", { N: 2 ** 14, p: 1, normalize: false });
  const calls = [
    (control) => library.getHashIdAsync("id", control),
    (control) => library.getPasswordAsync("a", "b", "c", control),
    (control) => library.hash("a", control),
    (control) => library.verify("e\u0301", stored, control),
    (control) => library.verify("a", "malformed", control),
    (control) => verifyAndUpgrade("e\u0301", stored, control),
  ];
  for (const call of calls) {
    const seen = [];
    await call({ onProgress: (fraction) => void seen.push(fraction) });
    expect([seen[0], seen.at(-1)]).toEqual([0, 1]);
    expect(seen).toEqual([...new Set(seen)].sort((a, b) => a - b));
    await expect(call({ signal: AbortSignal.abort("no") })).rejects.toBe("no");
    await expect(call({ onProgress: (f) => f > 0.5 })).rejects.toThrow(fault("CANCELLED"));
  }
});
