// uniscrypt/bcrypt, and its kernel, against the two packages that it stands in for.
import native from "bcrypt";
import js from "bcryptjs";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import * as tuning from "../../src/batch/tuning.ts";
import { FORMS } from "../../src/bcrypt/forms.ts";
import bcrypt, * as named from "../../src/compat/bcrypt/index.ts";
import { verifyAndUpgrade } from "../../src/migrate/index.ts";
import { fault, vectors } from "../support/helpers.js";
import {
  alter,
  alwaysWidest,
  freshLibrary,
  onHost,
  watchKernels,
  watchWarnings,
} from "../support/library.js";
import { refuse, watchWorkers } from "../support/workers.js";

const bytes = fc.uint8Array({ maxLength: 300, size: "max" }).map((each) => Buffer.from(each));
const saltOf = (minor, cost, seed) =>
  `$2${minor}$${String(cost).padStart(2, "0")}$${js.encodeBase64(seed, 16)}`;
const salts = (minors) =>
  fc
    .tuple(
      fc.constantFrom(...minors),
      fc.integer({ min: 4, max: 6 }),
      fc.uint8Array({ minLength: 16, maxLength: 16 }),
    )
    .map((parts) => saltOf(...parts));
const SLOW = saltOf("b", 10, new Uint8Array(16));

describe("the kernel", () => {
  test.each(FORMS)("$name agrees with bcrypt, on any bytes and mixed costs", async (form) => {
    alter(tuning, "chooseWidth", () => () => form.width);
    const byWidth = (_timings, forms, lanes) => [forms.find(({ width }) => width === lanes)];
    alter(tuning, "chooseForms", () => byWidth);
    const { slices, allZero } = watchKernels();
    watchWarnings();
    (await freshLibrary()).configure({ workers: 0 });
    // From cost 7 no hash is small, so that all wait for the same seat.
    const salt = salts("ab").map((text) => text.replace(/\$0(\d)/, (_, cost) => `$0${+cost + 3}`));
    const batch = fc.array(fc.tuple(bytes, salt), { minLength: form.width, maxLength: form.width });
    await fc.assert(
      fc.asyncProperty(batch, async (pairs) => {
        const [ours, theirs] = [bcrypt, native].map(({ hash }) =>
          Promise.all(pairs.map((pair) => hash(...pair))),
        );
        expect(await ours).toEqual(await theirs);
      }),
      { numRuns: 30 },
    );
    expect([slices.some((slice) => slice.form === form.name), allZero()]).toEqual([true, true]);
  });

  test("uses every core before it widens a batch, and wipes each worker", async () => {
    const pool = watchWorkers();
    await freshLibrary();
    const burst = (count) =>
      Promise.all(Array.from({ length: count }, () => bcrypt.hash("a", SLOW)));
    await burst(2);
    expect(pool.batches.splice(0)).toEqual([1, 1]);
    alwaysWidest();
    expect(new Set(await burst(7))).toEqual(new Set([native.hashSync("a", SLOW)]));
    expect(pool.batches).toEqual([4, 3]);
    expect(await Promise.all(pool.workers.map((worker) => worker.allZero()))).toEqual([true, true]);
  });

  test("answers a low cost without waiting for a high one in its batch", async () => {
    alwaysWidest();
    const pool = watchWorkers({ cores: 1 });
    await freshLibrary();
    const controller = new AbortController();
    const slow = bcrypt.hash("a", 16, { signal: controller.signal });
    expect(await bcrypt.hash("a", SLOW)).toBe(native.hashSync("a", SLOW));
    controller.abort("enough");
    await expect(slow).rejects.toBe("enough");
    await vi.waitUntil(() => pool.workers[0].allZero(), 60_000);
    expect(pool.batches).toEqual([2]);
  });

  test.each([...FORMS.map(({ name }) => [name, name === "oneLane" ? "js" : "wasm"])])(
    "loses the form %s if that is wrong, and runs on %s",
    async (broken, backend) => {
      alwaysWidest();
      watchWorkers({ script: refuse });
      const { slices } = watchKernels(({ wasm, form, memory, result }) => {
        if (wasm && form === broken) new Uint8Array(memory.buffer)[result] ^= 1;
      });
      await freshLibrary();
      const hashes = await Promise.all([1, 2, 3, 4].map(() => bcrypt.hash("a", SLOW)));
      expect(new Set(hashes)).toEqual(new Set([native.hashSync("a", SLOW)]));
      expect([bcrypt.backend(), slices.some(({ wasm, form }) => wasm && form === broken)]).toEqual([
        backend,
        false,
      ]);
    },
  );
});

describe.each([
  ["wasm", false],
  ["wasm", true],
  ["js", false],
])("on %s (edge: %s)", (backend, onEdge) => {
  async function setUp() {
    onHost({ onEdge: () => onEdge });
    const library = await freshLibrary(backend);
    expect(bcrypt.backend()).toBe(backend);
    return { ...library, warnings: watchWarnings() };
  }

  test("every calling form writes and reads what the packages do", async () => {
    await setUp();
    const text = fc.string({ unit: "binary", maxLength: 40, size: "max" });
    const byCallback = (call, ...args) =>
      new Promise((resolve) => expect(call(...args, (...got) => resolve(got))).toBeUndefined());
    await fc.assert(
      fc.asyncProperty(text, salts(["a", "b", "y", ""]), async (password, salt) => {
        const hash = (salt[2] === "y" ? js : native).hashSync(password, salt);
        const wrong = `${password}y`;
        expect([bcrypt.hashSync(password, salt), await bcrypt.hash(password, salt)]).toEqual([
          hash,
          hash,
        ]);
        expect(await byCallback(bcrypt.hash, password, salt)).toEqual([undefined, hash]);
        expect(await byCallback(bcrypt.compare, password, hash)).toEqual([undefined, true]);
        expect([bcrypt.compareSync(password, hash), await bcrypt.compare(wrong, hash)]).toEqual([
          true,
          (salt[2] === "y" ? js : native).compareSync(wrong, hash),
        ]);
      }),
      { numRuns: 40 },
    );
  });

  test.each(vectors("bcrypt-makers"))(
    "nobody is locked out of a hash by $maker (%#)",
    async (vector) => {
      const { password, hash, whole } = vector;
      const { verify } = await setUp();
      const { valid, upgraded } = await verifyAndUpgrade(password, hash, { N: 16 });
      const answers = [
        valid,
        await bcrypt.compare(password, hash),
        bcrypt.compareSync(password, hash),
      ];
      expect([...answers, !!upgraded]).toEqual([true, true, true, whole]);
      if (whole) expect(await verify(password, upgraded)).toBe(true);
      expect(await bcrypt.compare(`x${password.slice(1)}`, hash)).toBe(false);
    },
  );

  test("a call reports progress, can be aborted, and counts against the bound", async () => {
    watchWorkers({ cores: 1 });
    const { configure, stats } = await setUp();
    const seen = [];
    await new Promise((done) => bcrypt.hash("a", 10, done, (fraction) => !!seen.push(fraction)));
    expect([seen[0], seen.at(-1), seen]).toEqual([0, 1, seen.toSorted()]);

    configure({ maxQueue: 0 });
    const controller = new AbortController();
    const first = bcrypt.compare("a", `${SLOW}${".".repeat(31)}`, { signal: controller.signal });
    await vi.waitUntil(() => stats().running, { interval: 0 });
    const second = bcrypt.hash("a", 10).catch(({ code }) => code);
    await Promise.resolve();
    controller.abort("gone");
    await expect(first).rejects.toBe("gone");
    expect(await second).toBe("BUSY");
  });
});

describe("the JavaScript kernel", () => {
  test("agrees with bcrypt on any bytes, over several slices", async () => {
    (await freshLibrary("js")).configure({ workers: 0 });
    watchWarnings();
    const { slices, allZero } = watchKernels();
    await fc.assert(
      fc.asyncProperty(bytes, salts("ab"), async (password, salt) => {
        const hash = native.hashSync(password, salt);
        const ours = [bcrypt.hashSync(password, salt), await bcrypt.hash(password, salt)];
        expect([...ours, await bcrypt.compare(password, hash)]).toEqual([hash, hash, true]);
      }),
      { numRuns: 40 },
    );
    expect([[...new Set(slices.map(({ kernel }) => kernel))], allZero()]).toEqual([
      ["plain bcrypt"],
      true,
    ]);
  });
});

test("its base64 is that of bcryptjs", () => {
  const digits = fc.stringMatching(/^[./A-Za-z\d]{0,40}$/);
  fc.assert(
    fc.property(digits, bytes, fc.integer({ min: 1, max: 40 }), (text, some, length) => {
      expect(bcrypt.decodeBase64(text, length)).toEqual(js.decodeBase64(text, length));
      expect(bcrypt.decodeBase64(`${text}$abcd`, length)).toEqual(js.decodeBase64(text, length));
      if (length > some.length) return;
      expect(bcrypt.encodeBase64(some, length)).toBe(js.encodeBase64(some, length));
    }),
  );
});

describe("arguments that are missing or of the wrong type", () => {
  const HASH = native.hashSync("a", 4);
  const VALUES = [
    undefined,
    null,
    5,
    "5",
    "a",
    "",
    [97],
    {},
    true,
    Buffer.from("a"),
    HASH,
    HASH.slice(0, 29),
    HASH.slice(0, 59),
    `${HASH} `,
    "x".repeat(60),
    HASH.replace("$04", "$03"),
    HASH.replace("$2b", "$2x"),
  ];
  const outcome = async (call) => {
    try {
      const result = await call();
      return typeof result === "string" ? result.slice(0, 7) : result;
    } catch (error) {
      return error;
    }
  };

  test.each(["hash", "hashSync", "compare", "compareSync"])(
    "%s answers as bcrypt does, or else as bcryptjs, and fails where both do",
    async (name) => {
      for (const first of VALUES) {
        for (const second of VALUES) {
          const [ours, ...theirs] = await Promise.all(
            [bcrypt, native, js].map((each) => outcome(() => each[name](first, second))),
          );
          // Only bcrypt takes bytes, and only bcryptjs has a default cost.
          if (name === "hashSync" && Buffer.isBuffer(first) && second === undefined) continue;
          const answer = theirs.find((each) => !(each instanceof Error));
          expect(ours, `${first}, ${second}`).toEqual(answer ?? fault("INVALID_ARGUMENT"));
        }
      }
    },
  );

  test.each([[], [0], [null], [3], [12], [10.5], [40], [-1], [5, "a"], [5, "b"], [5, "c"], ["12"]])(
    "genSalt(%s, %s) answers as bcrypt does",
    async (...args) => {
      const theirs = await outcome(() => native.genSaltSync(...args));
      const ours = await Promise.all(
        [bcrypt.genSaltSync, bcrypt.genSalt].map((call) => outcome(() => call(...args))),
      );
      expect(ours).toEqual(
        Array(2).fill(theirs instanceof Error ? fault("INVALID_ARGUMENT") : theirs),
      );
    },
  );

  test("a callback in any place gets the error, and never at once", async () => {
    const callback = vi.fn();
    for (const call of [bcrypt.hash, bcrypt.compare]) {
      for (const args of [[], ["a"], [1, 2]]) call(...args, callback);
      await expect(call("a", HASH, "callback")).rejects.toThrow(
        fault("INVALID_ARGUMENT", /callback/),
      );
      await expect(call("a", HASH, { sginal: 1 })).rejects.toThrow(
        fault("INVALID_ARGUMENT", /sginal/),
      );
    }
    bcrypt.genSalt("x", callback);
    expect(callback.mock.calls.length).toBeLessThan(7);
    await vi.waitUntil(() => callback.mock.calls.length === 7);
    expect(callback.mock.calls).toEqual(Array(7).fill([fault("INVALID_ARGUMENT")]));
  });

  test("a cost over 16 is refused", async () => {
    const limit = fault("LIMIT_EXCEEDED", /4 to 16/);
    expect(() => bcrypt.hashSync("a", 17)).toThrow(limit);
    await expect(bcrypt.compare("a", HASH.replace("$04", "$31"))).rejects.toThrow(limit);
  });
});

test("the rest of bcryptjs is there, and answers alike", () => {
  expect(Object.keys(bcrypt).sort()).toEqual(
    [
      ...new Set([
        ...Object.keys(js),
        ...Object.keys(native),
        "backend",
        "configure",
        "stats",
        "UniscryptError",
      ]),
    ].sort(),
  );
  expect({ ...named, default: undefined }).toEqual(bcrypt);
  const hash = js.hashSync("a", 5);
  const calls = [
    ["getRounds", hash],
    ["getSalt", hash],
    ["truncates", "é".repeat(36)],
    ["truncates", "é".repeat(37)],
    ["encodeBase64", [1, 2, 255], 2],
    ["decodeBase64", hash.slice(7), 16],
  ];
  for (const [name, ...args] of calls) expect(bcrypt[name](...args)).toEqual(js[name](...args));
  for (const [name, ...args] of [
    ["getRounds", ""],
    ["getSalt", "x"],
    ["truncates", 1],
    ["encodeBase64", [1], 2],
    ["decodeBase64", "aa", 0],
  ]) {
    expect(() => bcrypt[name](...args)).toThrow(fault(expect.any(String)));
  }
});

test("the random fallback serves only where the runtime has no source", () => {
  bcrypt.setRandomFallback((length) => Array(length).fill(0));
  expect(bcrypt.genSaltSync()).not.toBe(SLOW);
  alter(crypto, "getRandomValues", () => refuse);
  expect(bcrypt.genSaltSync()).toBe(SLOW);
});

test("cutting a password warns once, and only in hash", async () => {
  const warnings = watchWarnings();
  await bcrypt.compare("a".repeat(73), bcrypt.hashSync("a".repeat(72), 4));
  expect(warnings).toEqual([]);
  for (const length of [73, 99]) await bcrypt.hash("a".repeat(length), 4);
  expect(warnings).toEqual([expect.stringMatching(/first 72 bytes/)]);
});

test("the main entry names this one", async () => {
  const { hash, verify } = await freshLibrary();
  await expect(hash("a", 12)).rejects.toThrow(fault("INVALID_ARGUMENT", /uniscrypt\/bcrypt/));
  await expect(verify("a", native.hashSync("a", 4))).rejects.toThrow(
    fault("UNSUPPORTED_HASH", /uniscrypt\/bcrypt/),
  );
});
