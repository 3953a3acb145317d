// The `upgrade` option: what a login writes, and so what is current.
import { createHash } from "node:crypto";
import argon2 from "argon2";
import bcrypt from "bcrypt";
import { describe, expect, test, vi } from "vitest";
import { hash, needsRehash, verify } from "../../src/index.ts";
import { verifyAndUpgrade, wrap } from "../../src/migrate/index.ts";
import { fault } from "../support/helpers.js";
import { freshLibrary, watchKernels, watchWarnings } from "../support/library.js";
import { WRITERS } from "../support/old-hashes.js";

const CHEAP = { N: 16, p: 1 };
const BCRYPT = { algorithm: "bcrypt", cost: 5 };
const ARGON2 = { algorithm: "argon2id", memoryCost: 64, timeCost: 2, parallelism: 2 };
const OTHERS = [
  [BCRYPT, /^\$2b\$05\$/, (typed, stored) => bcrypt.compare(typed, stored)],
  [ARGON2, /^\$argon2id\$v=19\$m=64,t=2,p=2\$/, (typed, stored) => argon2.verify(stored, typed)],
];
const OLD = WRITERS["PBKDF2 in Django"];
const VALID = { valid: true, upgraded: undefined };

/** A library whose every derivation is seen. `take` gives the kernel of each slice since the last time. */
async function watched() {
  const { slices } = watchKernels();
  (await freshLibrary()).configure({ workers: 0 });
  return () => slices.splice(0).map(({ kernel }) => kernel);
}

test("false checks, and computes no new hash", async () => {
  const take = await watched();
  expect(await verifyAndUpgrade("pw", OLD("pw"), { upgrade: false })).toEqual(VALID);
  expect(take()).toEqual([]);
});

test("the defaults are cost 12, and those of uniscrypt/argon2", async () => {
  const written = async (algorithm) =>
    (await verifyAndUpgrade("pw", OLD("pw"), { upgrade: { algorithm } })).upgraded;
  expect([await written("bcrypt"), await written("argon2id")]).toEqual([
    expect.stringMatching(/^\$2b\$12\$/),
    expect.stringMatching(/^\$argon2id\$v=19\$m=65536,t=3,p=4\$/),
  ]);
});

describe.each(OTHERS)("to %o", (upgrade, start, theirs) => {
  const options = { ...CHEAP, upgrade };

  test("a hash goes there and back, and the other software reads it meanwhile", async () => {
    const typed = "cafe\u0301";
    const peppered = { ...options, pepper: "P" };
    const { upgraded: there } = await verifyAndUpgrade(
      typed,
      await hash(typed, { ...CHEAP, pepper: "P", normalize: false }),
      peppered,
    );
    expect([there, await theirs(`${typed}P`, there)]).toEqual([expect.stringMatching(start), true]);
    expect(await verifyAndUpgrade(typed, there, peppered)).toEqual(VALID);
    const scrypt = { ...CHEAP, pepper: "P" };
    const { upgraded: back } = await verifyAndUpgrade(typed, there, {
      ...scrypt,
      previous: { argon2: true },
    });
    expect(await verify(typed, back, scrypt)).toBe(true);
  });

  test("other costs and versions are upgraded", async () => {
    const others = [
      bcrypt.hashSync("pw", 4),
      await argon2.hash("pw", { ...ARGON2, version: 16 }),
      await argon2.hash("pw", { ...ARGON2, type: 1 }),
    ];
    for (const stored of others) {
      expect(
        (await verifyAndUpgrade("pw", stored, { ...options, previous: { argon2: true } })).upgraded,
      ).toMatch(start);
    }
  });

  test("a match that needed normalising is not written as typed", async () => {
    expect(await verifyAndUpgrade("cafe\u0301", await hash("caf\u00e9", CHEAP), options)).toEqual(
      VALID,
    );
  });

  test("an unknown user, and a wrong password on a quick hash, cost a wrong one on a current hash", async () => {
    const take = await watched();
    const peppered = { ...options, pepper: "B", previous: { peppers: ["A"] } };
    const { upgraded } = await verifyAndUpgrade("pw", OLD("pw"), peppered);
    take();
    for (const stored of [upgraded, undefined, "!", OLD("pw")]) {
      expect((await verifyAndUpgrade("wrong", stored, peppered)).valid).toBe(false);
      expect(take()).toEqual(Array(2).fill(upgrade.algorithm.replace("id", "")));
    }
  });

  test("a hook cannot refuse what was written, and is still asked about its own", async () => {
    const hook = vi.fn((typed) => typed === "the hook's");
    const hooked = { ...options, previous: { verify: hook } };
    const { upgraded } = await verifyAndUpgrade("the hook's", "own", hooked);
    expect([
      await verifyAndUpgrade("the hook's", upgraded, hooked),
      hook.mock.calls.length,
    ]).toEqual([VALID, 1]);
    const { upgraded: alike } = await verifyAndUpgrade("pw", OLD("pw"), options);
    expect((await verifyAndUpgrade("the hook's", alike, hooked)).upgraded).toMatch(start);
  });

  test("wrap still wraps in scrypt, and the main entry refuses", async () => {
    const wrapped = await wrap(OLD("pw"), options);
    expect([wrapped, (await verifyAndUpgrade("pw", wrapped, options)).upgraded]).toEqual([
      expect.stringMatching(/^\$wrapped\$n=16/),
      expect.stringMatching(start),
    ]);
    const refusal = fault("INVALID_ARGUMENT", /createHasher/);
    await expect(hash("pw", options)).rejects.toThrow(refusal);
    expect(() => needsRehash(wrapped, options)).toThrow(refusal);
    expect(
      needsRehash(await hash("pw", { ...CHEAP, upgrade: false }), { ...CHEAP, upgrade: false }),
    ).toBe(false);
  });
});

test.each([
  [70, true],
  [71, false],
])("to bcrypt, a password of %i bytes and one of pepper is upgraded: %s", async (length, is) => {
  const typed = "a".repeat(length);
  const { valid, upgraded } = await verifyAndUpgrade(typed, OLD(typed), {
    upgrade: BCRYPT,
    pepper: "P",
  });
  expect([valid, !!upgraded]).toEqual([true, is]);
});

test("nothing is upgraded to bcrypt that a layout would then refuse", async () => {
  const warnings = watchWarnings();
  const meteor = { shape: "<bcrypt>", algorithm: "bcrypt", input: "<hex(sha256(password))>" };
  const old = bcrypt.hashSync(createHash("sha256").update("pw").digest("hex"), 5);
  const under = (...layouts) => ({ upgrade: BCRYPT, previous: { layouts } });
  expect([await verifyAndUpgrade("pw", old, under(meteor)), warnings]).toEqual([
    VALID,
    [expect.stringMatching(/also list/)],
  ]);
  const both = under(meteor, { shape: "<bcrypt>", algorithm: "bcrypt" });
  const { upgraded } = await verifyAndUpgrade("pw", old, both);
  expect(await verifyAndUpgrade("pw", upgraded, both)).toEqual(VALID);
});

test("what is written can be read, even over the usual limit on memory", async () => {
  const options = { upgrade: { algorithm: "argon2id", memoryCost: 257 * 1024, timeCost: 1 } };
  const { upgraded } = await verifyAndUpgrade("pw", OLD("pw"), options);
  expect(await verifyAndUpgrade("pw", upgraded, options)).toEqual(VALID);
});

test.each([
  [true, /upgrade must be false/],
  [null, /upgrade must be false/],
  [{ algorithm: "scrypt" }, /leave it out for scrypt/],
  [{ algorithm: "bcrypt", cost: 17 }, /upgrade\.cost/],
  [{ algorithm: "bcrypt", rounds: 12 }, /"rounds"/],
  [{ algorithm: "argon2id", memoryCost: 19 }, /memoryCost, in KiB/],
  [{ algorithm: "argon2id", timeCost: 100 }, /times timeCost/],
])("%o is refused", async (upgrade, message) => {
  for (const call of [verifyAndUpgrade("pw", null, { upgrade }), wrap(null, { upgrade })]) {
    await expect(call).rejects.toThrow(fault("INVALID_ARGUMENT", message));
  }
});

test.each([
  [19_999, ["scrypt"]],
  [20_000, []],
])("a wrong password on PBKDF2 of %i iterations also costs %j", async (iterations, kernels) => {
  const take = await watched();
  const layouts = [{ shape: "x<key:hex>", algorithm: "pbkdf2-sha1", iterations, salt: "s" }];
  for (const stored of [OLD("pw").replace("$3$", `$${iterations}$`), `x${"ab".repeat(20)}`]) {
    await verifyAndUpgrade("wrong", stored, { ...CHEAP, previous: { layouts } });
    expect(take()).toEqual(kernels);
  }
});
