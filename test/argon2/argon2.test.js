// uniscrypt/argon2, and its kernel, against RFC 9106 and the two packages that it stands in for.
import * as rust from "@node-rs/argon2";
import native from "argon2";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { G } from "../../src/argon2/compress.generated.ts";
import { BLOCK, FORMS, SCRATCH, UNIT } from "../../src/argon2/forms.ts";
import { instantiate } from "../../src/argon2/js-kernel.ts";
import * as tuning from "../../src/batch/tuning.ts";
import argon2, * as named from "../../src/compat/argon2/index.ts";
import bcrypt from "../../src/compat/bcrypt/index.ts";
import { fault, hex } from "../support/helpers.js";
import { alter, freshLibrary, onHost, watchKernels, watchWarnings } from "../support/library.js";
import { refuse, watchWorkers } from "../support/workers.js";

const MIB = 2 ** 20;
const LOW = { memoryCost: 64, timeCost: 1, parallelism: 1 };
const OWASP = { memoryCost: 19456, timeCost: 2, parallelism: 1 };
const HASH = await native.hash("pw", LOW);

const buffer = (minLength, maxLength) =>
  fc.uint8Array({ minLength, maxLength, size: "max" }).map((each) => Buffer.from(each));

/** Settings whose memory is seldom a multiple of 4·p, and at times has several blocks of addresses a segment. */
const settings = fc
  .record({
    parallelism: fc.integer({ min: 1, max: 7 }),
    extra: fc.oneof(fc.nat(60), fc.nat(3000)),
    timeCost: fc.integer({ min: 1, max: 4 }),
    type: fc.nat(2),
    version: fc.constantFrom(16, 19),
    hashLength: fc.oneof(fc.integer({ min: 10, max: 130 }), fc.constant(1025)),
    salt: buffer(8, 40),
    secret: buffer(0, 200),
    associatedData: buffer(0, 20),
  })
  .map(({ extra, ...rest }) => ({ ...rest, memoryCost: 8 * rest.parallelism + extra }));

describe.each([
  ...FORMS.map((form) => ["wasm", form.name, false]),
  ["wasm", "any form", true],
  ["js", "plain", false],
  ["js", "plain", true],
])("on %s, by %s (edge: %s)", (backend, name, onEdge) => {
  async function setUp() {
    const choose =
      (original) =>
      (timings, forms, ...rest) => {
        const wanted = forms.filter((form) => form.name === name);
        return original(timings, wanted.length ? wanted : forms, ...rest);
      };
    alter(tuning, "chooseForms", choose);
    onHost({ onEdge: () => onEdge });
    (await freshLibrary(backend)).configure({ workers: 0 });
    expect(argon2.backend()).toBe(backend);
  }

  test.each([
    [0, "512b391b6f1162975371d30919734294f868e3be3984f3c1a13a4db9fabe4acb"],
    [1, "c814d9d1dc7f37aa13f0d77f2494bda1c8de6b016dd388d29952a4c4672b6ce8"],
    [2, "0d640df58d78766c08c037a34a8b53c9d01ef0452d75b65eb52520e96b01e659"],
  ])("RFC 9106's vector for type %i", async (type, tag) => {
    await setUp();
    const inputs = {
      salt: Buffer.alloc(16, 2),
      secret: Buffer.alloc(8, 3),
      associatedData: Buffer.alloc(12, 4),
    };
    const args = [
      Buffer.alloc(32, 1),
      { ...inputs, type, memoryCost: 32, timeCost: 3, parallelism: 4 },
    ];
    const keys = [
      argon2.hashRawSync(...args),
      await argon2.hashRaw(...args),
      await argon2.hash(args[0], { ...args[1], raw: true }),
    ];
    expect(keys).toEqual(Array(3).fill(Buffer.from(tag, "hex")));
  });

  test("random settings agree with both packages, in both directions", async () => {
    await setUp();
    await fc.assert(
      fc.asyncProperty(buffer(0, 200), settings, async (password, options) => {
        const stored = await native.hash(password, options);
        expect([await argon2.hash(password, options), argon2.hashSync(password, options)]).toEqual([
          stored,
          stored,
        ]);
        const answers = [
          await argon2.verify(stored, password, options),
          argon2.verifySync(stored, "wrong", options),
        ];
        expect(answers).toEqual([true, false]);

        const { type, version, hashLength, associatedData: _, ...shared } = options;
        const theirs = {
          ...shared,
          algorithm: type,
          version: +(version === 19),
          outputLen: hashLength,
        };
        expect(hex(await argon2.hashRaw(password, theirs))).toBe(
          hex(await rust.hashRaw(password, theirs)),
        );
        if (hashLength > 64) return;
        const ours = await argon2.hash(password, theirs);
        expect([ours, argon2.parseOptions(ours)]).toEqual([
          await rust.hash(password, theirs),
          rust.parseOptions(ours),
        ]);
      }),
      { numRuns: backend === "js" ? 30 : 60 },
    );
  });

  test("a call can be aborted while it runs", async () => {
    await setUp();
    const signal = AbortSignal.timeout(20);
    await expect(argon2.hash("a", { ...OWASP, timeCost: 200 }, signal)).rejects.toThrow(/timeout/);
  });
});

test("the JavaScript kernel leaves nothing in its working memory between slices", async () => {
  const left = new Set();
  const { slices, allZero } = watchKernels(() => left.add(G.working.some(Boolean)));
  await freshLibrary("js");
  argon2.hashSync("a", { ...LOW, memoryCost: 4096 });
  expect([[...left], slices.length > 3, allZero()]).toEqual([[false], true, true]);
});

// As a double, the square of each J1 is rounded across a multiple of 2^32. Random settings miss that.
test.each([
  [3609790588, 7074],
  [3037000500, 2],
  [94906267, 2048],
])("the JavaScript kernel picks the RFC's block for J1 = %i, among %i", (j1, area) => {
  const [column, start] = [area + 1, SCRATCH + UNIT.blocks];
  const words = new Uint32Array((start + (column + 1) * BLOCK) / 4);
  const addressOf = (index) => (start + index * BLOCK) / 4;
  // One pass of Argon2d, which is type 0, reads J1 from the block before.
  words[(SCRATCH + UNIT.passes) / 4] = 1;
  words[addressOf(column - 1)] = j1;
  alter(G, "compress", (original) => original);
  instantiate(words).plain(1, 8192, column, column + 1, SCRATCH);
  // RFC 9106, section 3.4.2.
  const y = (BigInt(area) * ((BigInt(j1) ** 2n) >> 32n)) >> 32n;
  expect(G.compress.mock.calls.map((args) => args[2])).toEqual([addressOf(area - 1 - Number(y))]);
});

test("calls of different sizes and algorithms share the workers, restart none, and leave them wiped", async () => {
  const pool = watchWorkers();
  const { hash, verify, stats } = await freshLibrary();
  const sizes = [19456, 4099, 65536, 12000, 64].map((memoryCost, i) => ({
    memoryCost,
    parallelism: i + 1,
    timeCost: 2,
  }));
  const calls = sizes.flatMap((options) => [
    argon2.hash("pw", options).then((stored) => native.verify(stored, "pw")),
    bcrypt.hash("pw", 8).then((stored) => bcrypt.compare("pw", stored)),
    hash("pw", { N: 2 ** 13 }).then((stored) => verify("pw", stored)),
  ]);
  expect(await Promise.all(calls)).toEqual(Array(15).fill(true));
  expect(await Promise.all(pool.workers.map((worker) => worker.allZero()))).toEqual([true, true]);
  expect(stats().bytes).toBeLessThan(2 * 64 * MIB);
});

test.each([false, true])(
  "it shares one memory with scrypt, within the budget (edge: %s)",
  async (onEdge) => {
    onHost({ onEdge: () => onEdge });
    watchWorkers({ script: refuse });
    const { mebibytes, allZero } = watchKernels();
    const { hash, configure, stats } = await freshLibrary();
    configure({ memory: 64 * MIB });
    const [stored] = await Promise.all([argon2.hash("pw"), hash("pw"), argon2.hash("pw", OWASP)]);
    expect(stored).toMatch(/^\$argon2id\$v=19\$m=65536,t=3,p=4\$[^$]{22}\$[^$]{43}$/);
    expect([mebibytes(), stats().bytes, allZero()]).toEqual([[64], 64 * MIB, true]);
  },
);

test.each([
  [["mixed"], "wasm"],
  [FORMS.map(({ name }) => name), "js"],
])("with %o wrong, it runs on %s", async (broken, backend) => {
  const { slices } = watchKernels(({ form, memory, address }) => {
    if (broken.includes(form)) new Uint8Array(memory.buffer)[address + 64] ^= 1;
  });
  await freshLibrary();
  expect([argon2.verifySync(HASH, "pw"), argon2.backend()]).toEqual([true, backend]);
  expect(slices.filter(({ form }) => broken.includes(form))).toEqual([]);
});

describe("bad input", () => {
  test.each([
    [{ memoryCost: 31 }, "INVALID_ARGUMENT", /memoryCost.*KiB.*from 32/],
    [{ timeCost: 0 }, "INVALID_ARGUMENT", /timeCost/],
    [{ parallelism: 1.5 }, "INVALID_ARGUMENT", /parallelism/],
    [{ hashLength: 9 }, "INVALID_ARGUMENT", /hashLength.*from 10/],
    [{ hashLength: 16, outputLen: 32 }, "INVALID_ARGUMENT", /differ/],
    [{ type: 3 }, "INVALID_ARGUMENT", /type/],
    [{ version: 18 }, "INVALID_ARGUMENT", /version/],
    [{ version: "constructor" }, "INVALID_ARGUMENT", /version/],
    [{ salt: Buffer.alloc(7) }, "INVALID_ARGUMENT", /salt.*8 bytes/],
    [{ secret: "text" }, "INVALID_ARGUMENT", /secret must be a Buffer/],
    [true, "INVALID_ARGUMENT", /options/],
    [{ memoryCost: 2 ** 20 + 1 }, "LIMIT_EXCEEDED", /maxmem/],
    [{ timeCost: 65 }, "LIMIT_EXCEEDED", /maxwork/],
    [{ memoryCost: 2 ** 22, maxmem: Infinity, maxwork: Infinity }, "LIMIT_EXCEEDED", /4 GiB/],
  ])("hash refuses %o", async (options, code, message) => {
    await expect(argon2.hash("a", options)).rejects.toThrow(fault(code, message));
    expect(() => argon2.hashSync("a", options)).toThrow(fault(code, message));
  });

  test.each([
    ["pw", HASH, "INVALID_ARGUMENT", /swapped/],
    [null, "pw", "INVALID_ARGUMENT", /stored hash/],
    [HASH, undefined, "INVALID_ARGUMENT", /password/],
    ["", "pw", "MALFORMED_HASH", /empty/],
    [HASH.slice(0, 25), "pw", "MALFORMED_HASH", /salt and a key/],
    [HASH.replace(/[^$]*$/, "AAAAAAAAAAAA"), "pw", "MALFORMED_HASH", /under 10 bytes/],
    [HASH.replace("t=1", "t=0"), "pw", "MALFORMED_HASH", /m, t and p/],
    [HASH.replace("m=64", "m=1048577"), "pw", "LIMIT_EXCEEDED", /maxmem/],
    [HASH.replace("t=1", "t=65537"), "pw", "LIMIT_EXCEEDED", /maxwork/],
  ])("verify refuses %s, before it allocates", async (stored, password, code, message) => {
    const { memories } = watchKernels();
    const { stats } = await freshLibrary();
    const { bytes } = stats();
    memories.length = 0;
    await expect(argon2.verify(stored, password)).rejects.toThrow(fault(code, message));
    expect([memories, stats().bytes]).toEqual([[], bytes]);
  });

  test("the limits can be raised, and are lower on Cloudflare", async () => {
    const tight = { ...LOW, maxmem: 65535 };
    await expect(argon2.verify(HASH, "pw", tight)).rejects.toThrow(fault("LIMIT_EXCEEDED"));
    expect(await argon2.verify(HASH, "pw", { ...tight, maxmem: 65536 })).toBe(true);
    vi.stubGlobal("navigator", { userAgent: "Cloudflare-Workers" });
    const call = argon2.hash("a", { memoryCost: 97 * 1024 });
    vi.unstubAllGlobals();
    await expect(call).rejects.toThrow(fault("LIMIT_EXCEEDED", /100663296/));
  });

  test("what the packages let pass gets a warning", async () => {
    const warnings = watchWarnings();
    expect(await argon2.hash("a", { ...LOW, timeCost: "2", memorycost: 1 })).toMatch(
      "m=64,t=2,p=1",
    );
    expect(await argon2.verify(bcrypt.hashSync("pw", 4), "pw")).toBe(false);
    expect(warnings).toEqual([
      expect.stringMatching(/"memorycost"/),
      expect.stringMatching(/not Argon2/),
    ]);
  });
});

test("it reads parameters in any order, a hash with no version, and a hash as bytes", async () => {
  const old = (await native.hash("pw", { ...LOW, version: 16 })).replace("v=16$", "");
  for (const stored of [HASH.replace("t=1,p=1", "p=1,t=1"), old, Buffer.from(HASH)]) {
    expect(await argon2.verify(stored, "pw")).toBe(true);
  }
});

test("needsRehash answers as the argon2 package does", () => {
  const changes = [
    {},
    { timeCost: 2 },
    { memoryCost: 65 },
    { parallelism: 2 },
    { version: 16 },
    { type: 0 },
  ];
  for (const options of [undefined, ...changes.map((change) => ({ ...LOW, ...change }))]) {
    expect(argon2.needsRehash(HASH, options)).toBe(native.needsRehash(HASH, options));
  }
});

test("it has the names of both packages", () => {
  const names = [
    ...Object.keys(native),
    ...Object.keys(rust.default),
    "backend",
    "configure",
    "deriveKey",
    "deriveKeySync",
    "stats",
    "UniscryptError",
  ];
  expect(Object.keys(argon2).sort()).toEqual(
    [...new Set(names.filter((name) => !/^_|Task$/.test(name)))].sort(),
  );
  expect({ ...named, default: undefined }).toEqual(argon2);
});
