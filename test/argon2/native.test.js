// Argon2 on a pair of functions in node:crypto's shape. The host tests run it on Node's own.
import { argon2d, argon2i, argon2id } from "@noble/hashes/argon2.js";
import addon from "argon2";
import { describe, expect, test, vi } from "vitest";
import * as firstBlocks from "../../src/argon2/first-blocks.ts";
import * as argon2 from "../../src/compat/argon2/index.ts";
import * as bcrypt from "../../src/compat/bcrypt/index.ts";
import { createHasher } from "../../src/hasher/index.ts";
import * as main from "../../src/index.ts";
import { hex, vectors } from "../support/helpers.js";
import { alter, freshLibrary, newLibrary, onHost, watchKernels } from "../support/library.js";
import { refuse } from "../support/workers.js";

const OPTIONS = {
  ...{ memoryCost: 100, timeCost: 2, parallelism: 3, hashLength: 20 },
  ...{ salt: Buffer.alloc(9, 1), secret: Buffer.of(2), associatedData: Buffer.of(3) },
};

/** Like Node's, it knows only version 19. Here it does not mind too little memory, either. */
function derive(type, parameters) {
  const { message, nonce, memory, passes: t, parallelism: p, tagLength: dkLen } = parameters;
  const extras = { key: parameters.secret, personalization: parameters.associatedData };
  const options = { m: Math.max(memory, 8 * p), t, p, dkLen, ...extras };
  return Buffer.from({ argon2d, argon2i, argon2id }[type](message, nonce, options));
}

const pairOf = (sync = derive, async = sync) => ({
  argon2Sync: vi.fn(sync),
  argon2: vi.fn((type, parameters, callback) => {
    const key = async(type, parameters);
    setImmediate(callback, null, key);
  }),
});

async function setUp(native = pairOf(), entry = argon2) {
  await freshLibrary("js");
  entry.configure({ native, workers: 0 });
  return { native, ...watchKernels() };
}

const both = async (options) => [argon2.hashSync("pw", options), await argon2.hash("pw", options)];
const expected = async (options) => Array(2).fill(await addon.hash("pw", options));

describe.each([false, true])("without WebAssembly (edge: %s)", (onEdge) => {
  test.each([0, 1, 2])("type %i runs on it, with every input", async (type) => {
    onHost({ onEdge: () => onEdge });
    const { native, slices } = await setUp();
    expect(await both({ ...OPTIONS, type })).toEqual(await expected({ ...OPTIONS, type }));
    expect([slices, argon2.configure().backend, argon2.backend()]).toEqual([[], "native", "js"]);
    expect(native.argon2.mock.calls.length > 0).toBe(!onEdge);
  });

  test("version 16 and too little memory go to the JavaScript kernel", async () => {
    onHost({ onEdge: () => onEdge });
    await setUp();
    const old = { ...OPTIONS, version: 16 };
    expect(await both(old)).toEqual(await expected(old));
    const { password, hash } = vectors("as-stored").find(({ hash }) => hash.includes("$m=4,"));
    expect([argon2.verifySync(hash, password), await argon2.verify(hash, password)]).toEqual([
      true,
      true,
    ]);
  });
});

test.each([
  [31, false],
  [32, true],
])("%i KiB in four lanes runs on it: %s", async (memory, isNative) => {
  const { slices } = await setUp();
  const stored = `$argon2id$v=19$m=${memory},t=1,p=4$${"A".repeat(22)}$${"A".repeat(43)}`;
  expect([await argon2.verify(stored, "pw"), !slices.length]).toEqual([false, isNative]);
});

test.each([
  [19, 0],
  [16, 1],
])(
  "version %i has the first blocks of many lanes made in slices %i times",
  async (version, times) => {
    await setUp();
    alter(firstBlocks, "firstBlocksInSlices", (original) => original);
    const options = { ...OPTIONS, memoryCost: 136, parallelism: 17, version };
    expect(await both(options)).toEqual(await expected(options));
    expect(firstBlocks.firstBlocksInSlices).toHaveBeenCalledTimes(times);
  },
);

test.each([
  ["uniscrypt", main],
  ["uniscrypt/bcrypt", bcrypt],
])("%s takes it with no scrypt, and a hasher then runs on it", async (_, entry) => {
  const { native, slices } = await setUp(pairOf(), entry);
  const stored = await createHasher({ memoryCost: 96, timeCost: 1 }).hash("pw");
  expect([await addon.verify(stored, "pw"), slices]).toEqual([true, []]);
  expect(native.argon2.mock.lastCall[1].memory).toBe(96);
});

test("the host's own serves if none is given, and WebAssembly comes before either", async () => {
  const native = pairOf();
  newLibrary({ nodeCrypto: () => native });
  await both(OPTIONS);
  expect(native.argon2Sync).not.toHaveBeenCalled();
  newLibrary({ nodeCrypto: () => native, compile: refuse });
  expect(await both(OPTIONS)).toEqual(await expected(OPTIONS));
  expect(native.argon2.mock.lastCall[1].memory).toBe(100);
});

const without = (name) => (type, parameters) => derive(type, { ...parameters, [name]: undefined });
const onlyTiny = (other) => (type, parameters) =>
  parameters.memory > 32 ? other() : derive(type, parameters);

const failsWithBytes = (type, parameters, callback) =>
  parameters.memory > 32
    ? callback(new Error("failed"), Buffer.alloc(parameters.tagLength))
    : callback(null, derive(type, parameters));

test.each([
  ["ignores the secret", pairOf(without("secret")), "js"],
  ["ignores the associated data", pairOf(without("associatedData")), "js"],
  ["throws", pairOf(refuse), "js"],
  ["is wrong only in its async form", pairOf(derive, without("secret")), "native"],
  ["refuses real jobs", pairOf(onlyTiny(refuse)), "native"],
  ["gives a key of another length", pairOf(onlyTiny(() => Buffer.alloc(32))), "native"],
  ["gives bytes with its error", { ...pairOf(), argon2: failsWithBytes }, "native"],
])("one that %s gives no wrong key", async (_, native, backend) => {
  await setUp(native);
  expect(await both(OPTIONS)).toEqual(await expected(OPTIONS));
  expect(argon2.configure().backend).toBe(backend);
});

test("its memory is counted, its key is wiped, and an abort ends the wait", async () => {
  const [keys, held] = [[], []];
  const controller = new AbortController();
  await setUp(
    pairOf((type, parameters) => {
      held.push(argon2.stats().bytes >> 10);
      if (parameters.passes === 5) controller.abort("stop");
      return keys[keys.push(derive(type, parameters)) - 1];
    }),
  );
  await argon2.hash("pw", OPTIONS);
  expect([held.at(-1), hex(keys.at(-1))]).toEqual([100, "00".repeat(20)]);
  const call = argon2.hash("pw", { ...OPTIONS, timeCost: 5 }, controller.signal);
  await expect(call).rejects.toBe("stop");
});
