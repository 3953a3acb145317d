// The one mechanism that checks and chooses backends, under each algorithm that lists some.
import crypto from "node:crypto";
import nativeArgon2 from "argon2";
import nativeBcrypt from "bcrypt";
import scryptJs from "scrypt-js";
import { describe, expect, test, vi } from "vitest";
import { outOfMemory } from "../../src/base/errors.ts";
import { Arena } from "../../src/batch/arena.ts";
import * as argon2 from "../../src/compat/argon2/index.ts";
import * as bcrypt from "../../src/compat/bcrypt/index.ts";
import { THIS_HOST } from "../../src/host/host.ts";
import * as main from "../../src/index.ts";
import { REFERENCE } from "../../src/scrypt/backends/reference.ts";
import { knownAnswer } from "../../src/scrypt/backends/self-check.ts";
import { fault, hex, reference } from "../support/helpers.js";
import { alter, freshLibrary, newLibrary, watchKernels } from "../support/library.js";
import { refuse, watchWorkers } from "../support/workers.js";

const SCRYPT = ["pw", "salt", 4096, 8, 1, 32];
const SALT = nativeBcrypt.genSaltSync(7);
const ARGON2 = { memoryCost: 9000, timeCost: 1, parallelism: 1, salt: Buffer.alloc(16), raw: true };

const ALGORITHMS = [
  {
    name: "scrypt",
    entry: main,
    sync: () => hex(main.syncScrypt(...SCRYPT)),
    async: async () => hex(await main.scrypt(...SCRYPT)),
    expected: reference(...SCRYPT),
    remedy: /: lower N, r or p$/,
  },
  {
    name: "bcrypt",
    entry: bcrypt,
    sync: () => bcrypt.hashSync("pw", SALT),
    async: () => bcrypt.hash("pw", SALT),
    expected: nativeBcrypt.hashSync("pw", SALT),
    remedy: /memory: bcrypt needs little/,
  },
  {
    name: "Argon2",
    entry: argon2,
    sync: () => hex(argon2.hashSync("pw", ARGON2)),
    async: async () => hex(await argon2.hash("pw", ARGON2)),
    expected: hex(await nativeArgon2.hash("pw", ARGON2)),
    remedy: /: lower memoryCost$/,
  },
];

const flipped = (key) => key.map((byte) => byte ^ 1);

const noStack = () => {
  throw new RangeError("Maximum call stack size exceeded");
};

/** Has an object's function run out of stack the first time, and work after that. */
function failOnce(object, name) {
  alter(object, name, (original) => vi.fn(original).mockImplementationOnce(noStack));
}

describe("scrypt's last backend", () => {
  const [{ name, sync, async, expected }] = ALGORITHMS;
  const expectRight = async () => expect([sync(), await async()]).toEqual([expected, expected]);

  test("is not checked while an earlier one serves", async () => {
    alter(REFERENCE, "sync", (original) => original);
    await freshLibrary();
    await expectRight();
    expect(REFERENCE.sync).not.toHaveBeenCalled();
  });

  test("is checked once", async () => {
    await freshLibrary("scrypt-js");
    alter(REFERENCE, "sync", (original) => original);
    alter(REFERENCE, "work", (original) => original);
    await expectRight();
    await expectRight();
    expect([REFERENCE.sync.mock.calls.length, REFERENCE.work.mock.calls.length]).toEqual([3, 3]);
  });

  test("gives no key once it has given a wrong answer", async () => {
    await freshLibrary("scrypt-js");
    alter(REFERENCE, "sync", (original) =>
      vi.fn(original).mockImplementationOnce((job) => flipped(original(job))),
    );
    const none = fault("MISSING_FEATURE", new RegExp(`${name} passes its self-check`));
    expect(sync).toThrow(none);
    expect(sync).toThrow(none);
    await expect(async()).rejects.toThrow(none);
  });

  test("gives no key from an async form that is wrong", async () => {
    await freshLibrary("scrypt-js");
    alter(REFERENCE, "work", (original) => (...args) => {
      const work = original(...args);
      return { ...work, run: (pause) => work.run(pause).then(flipped) };
    });
    await expect(async()).rejects.toThrow(fault("MISSING_FEATURE", /self-check/));
    await expect(async()).rejects.toThrow(fault("MISSING_FEATURE", /self-check/));
    expect(sync()).toBe(expected);
  });

  test("fails one job with the cause if its check cannot run, and serves the next", async () => {
    await freshLibrary("scrypt-js");
    failOnce(REFERENCE, "sync");
    expect(sync).toThrow(RangeError);
    await expectRight();
  });
});

describe.each(ALGORITHMS.slice(1))(
  "the last backend of $name",
  ({ name, sync, async, expected }) => {
    const expectRight = async () => expect([sync(), await async()]).toEqual([expected, expected]);

    test("is not checked while an earlier one serves", async () => {
      const kernels = new Set();
      watchKernels(({ kernel }) => kernels.add(kernel));
      (await freshLibrary()).configure({ workers: 0 });
      await expectRight();
      expect([...kernels].filter((kernel) => kernel.startsWith("plain"))).toEqual([]);
    });

    test("gives no key once it has given a wrong answer", async () => {
      await freshLibrary("js");
      let isBroken = true;
      watchKernels(({ memory }) => isBroken && new Uint8Array(memory.buffer).fill(1));
      const none = fault("MISSING_FEATURE", new RegExp(`${name} passes its self-check`));
      expect(sync).toThrow(none);
      isBroken = false;
      expect(sync).toThrow(none);
      await expect(async()).rejects.toThrow(none);
    });

    test("fails each job with the cause while its check cannot run, and serves the next", async () => {
      await freshLibrary("js");
      let isShort = true;
      watchKernels(() => isShort && noStack());
      for (let job = 0; job < 4; job++) expect(sync).toThrow(RangeError);
      isShort = false;
      await expectRight();
    });

    test("forgets that cause once its check has run and given a wrong answer", async () => {
      await freshLibrary("js");
      let isShort = true;
      watchKernels(({ memory }) => (isShort ? noStack() : new Uint8Array(memory.buffer).fill(1)));
      expect(sync).toThrow(RangeError);
      isShort = false;
      expect(sync).toThrow(fault("MISSING_FEATURE", /self-check/));
    });

    test("runs on workers, and leaves them wiped", async () => {
      const pool = watchWorkers();
      await freshLibrary("js");
      const { slices } = watchKernels();
      expect(await Promise.all([async(), async()])).toEqual([expected, expected]);
      const wiped = await Promise.all(pool.workers.map((worker) => worker.allZero()));
      expect([slices, wiped]).toEqual([[], [true, true]]);
    });
  },
);

test("the three JavaScript kernels take turns on the workers", async () => {
  watchWorkers({ cores: 2 });
  const { stats } = await freshLibrary("js");
  const { slices } = watchKernels();
  const calls = [...ALGORITHMS, ...ALGORITHMS, ...ALGORITHMS];
  const keys = await Promise.all(calls.map(({ async }) => async()));
  expect([keys, slices]).toEqual([calls.map(({ expected }) => expected), []]);
  expect(stats().workers).toBeLessThanOrEqual(2);
});

describe.each(ALGORITHMS)("$name", ({ name, entry, sync, async, expected, remedy }) => {
  const expectRight = async () => expect([sync(), await async()]).toEqual([expected, expected]);

  test.each([
    new RangeError("Maximum call stack size exceeded"),
    Object.assign(new Error("too much recursion"), { name: "InternalError" }),
    "out of memory",
  ])("compiles again after %s", async (error) => {
    const compile = vi.fn(THIS_HOST.compile).mockImplementationOnce(() => {
      throw error;
    });
    newLibrary({ compile });
    expect(sync()).toBe(expected);
    expect(entry.configure().backend).toBe("wasm");
    await expectRight();
    expect(compile).toHaveBeenCalledTimes(2);
  });

  test("asks only once of a host that forbids WebAssembly", async () => {
    const compile = vi.fn(() => {
      throw new WebAssembly.CompileError("Wasm code generation disallowed by embedder");
    });
    newLibrary({ compile });
    await expectRight();
    expect(entry.configure().backend).toBe(crypto[name.toLowerCase()] ? "native" : "js");
    expect(compile).toHaveBeenCalledTimes(1);
  });

  test("says in its own terms that memory ran out", async () => {
    watchWorkers({ script: refuse });
    await freshLibrary();
    expect(entry.configure({ workers: 0 }).backend).toBe("wasm");
    alter(Arena.prototype, "grow", () => () => {
      throw outOfMemory();
    });
    expect(sync).toThrow(fault("OUT_OF_MEMORY", remedy));
    await expect(async()).rejects.toThrow(fault("OUT_OF_MEMORY", remedy));
  });

  test("has the pool's settings, counts and error on its entry", async () => {
    watchWorkers({ cores: 2 });
    newLibrary();
    const inForce = entry.configure({ workers: 1, maxQueue: 5 });
    expect(inForce).toMatchObject({ workers: 1, maxQueue: 5, backend: "wasm" });
    expect([main.configure(), entry.stats().workers]).toEqual([inForce, 0]);
    await async();
    expect(entry.stats()).toMatchObject({ waiting: 0, running: 0, workers: 1 });
    for (const bad of [
      { worker: 1 },
      { native: null },
      { native: "crypto" },
      { native: { argon2() {} } },
    ]) {
      expect(() => entry.configure(bad)).toThrow(entry.UniscryptError);
    }
    expect(entry.UniscryptError).toBe(main.UniscryptError);
  });
});

test("each entry's configure names its own algorithm's backend", () => {
  watchKernels(({ kernel, memory }) => {
    if (kernel === "bcrypt") new Uint8Array(memory.buffer).fill(1);
  });
  newLibrary();
  const names = [main, bcrypt, argon2].map(({ configure }) => configure().backend);
  expect(names).toEqual(["wasm", "js", "wasm"]);
});

test("stats shows no worker where the work has fallen back to the calling thread", async () => {
  watchWorkers({ script: refuse });
  newLibrary();
  await bcrypt.hash("pw", SALT);
  expect(bcrypt.stats().workers).toBe(0);
});

describe("a native scrypt", () => {
  test.each(["scryptSync", "scrypt"])(
    "whose %s could not run its check is tried again",
    async (name) => {
      const { configure, scrypt } = await freshLibrary("js");
      const native = { ...crypto, [name]: vi.fn(crypto[name]).mockImplementationOnce(noStack) };
      configure({ native });
      for (let i = 0; i < 2; i++) expect(hex(await scrypt(...SCRYPT))).toBe(reference(...SCRYPT));
      expect(hex(main.syncScrypt(...SCRYPT))).toBe(reference(...SCRYPT));
      expect(native[name].mock.lastCall[3].N).toBe(4096);
    },
  );

  test("may be given to any entry, and an object with no scrypt leaves the host's own", async () => {
    const { configure, syncScrypt } = await freshLibrary("js");
    const native = { ...crypto, scryptSync: vi.fn(crypto.scryptSync) };
    bcrypt.configure({ native });
    syncScrypt(...SCRYPT);
    expect(native.scryptSync.mock.lastCall[3].N).toBe(4096);
    argon2.configure({ native: { argon2: noStack, argon2Sync: noStack } });
    expect(configure().backend).toBe("native");
  });
});

test.each([1, 2])("scrypt's known answer for p=%i is OpenSSL's and scrypt-js's", (lanes) => {
  const { job, isRight } = knownAnswer(lanes);
  const { password, salt, N, r, p, dkLen } = job;
  const key = crypto.scryptSync(password, salt, dkLen, { N, r, p });
  const keys = [key, scryptJs.syncScrypt(password, salt, N, r, p, dkLen), flipped(key)];
  expect(keys.map(isRight)).toEqual([true, true, false]);
});
