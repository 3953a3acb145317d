// One policy, for each algorithm. Other software makes the old hashes, and checks the new ones.
import { createHash, scryptSync } from "node:crypto";
import argon2 from "argon2";
import bcrypt from "bcrypt";
import bcryptjs from "bcryptjs";
import { describe, expect, test } from "vitest";
import { createHasher, stats } from "../../src/hasher/index.ts";
import { hash, verify } from "../../src/index.ts";
import { verifyAndUpgrade, wrap } from "../../src/migrate/index.ts";
import { fault } from "../support/helpers.js";
import { newLibrary, watchKernels, watchWarnings } from "../support/library.js";

const ARGON2 = { algorithm: "argon2id", memoryCost: 256, timeCost: 2, parallelism: 1 };
const BCRYPT = { algorithm: "bcrypt", cost: 5 };
const SCRYPT = { algorithm: "scrypt", N: 16, p: 1 };
const { algorithm: _, ...ARGON2_COSTS } = ARGON2;

function checkScrypt(text, stored) {
  const [salt, key] = stored
    .split("$")
    .slice(3)
    .map((field) => Buffer.from(field, "base64"));
  return (
    stored.startsWith("$scrypt$n=16,r=8,p=1$") && key.equals(scryptSync(text, salt, 32, { N: 16 }))
  );
}

/** Each policy, other software's check of it, and the same policy at other costs. */
const POLICIES = [
  [ARGON2, (text, stored) => argon2.verify(stored, text), { timeCost: 3 }],
  [BCRYPT, bcrypt.compare, { cost: 4 }],
  [SCRYPT, checkScrypt, { N: 32 }],
];

const MD5 = { shape: "md5:<key:hex>", algorithm: "md5" };
const OLD = `md5:${createHash("md5").update("pw").digest("hex")}`;

async function logIn(hasher, password, stored) {
  let saved;
  const valid = await hasher.verify(password, stored, { save: (upgraded) => (saved = upgraded) });
  return { valid, saved };
}

const KEPT = { valid: true, saved: undefined };
const REFUSED = { valid: false, saved: undefined };

test("by default it is Argon2id, at the argon2 package's costs", async () => {
  const { hash, verify, needsRehash } = createHasher();
  const stored = await hash("pw");
  expect(stored).toMatch(/^\$argon2id\$v=19\$m=65536,t=3,p=4\$[^$]{22}\$[^$]{43}$/);
  expect([await verify("pw", stored), needsRehash(stored)]).toEqual([true, false]);
  expect(argon2.needsRehash(stored)).toBe(false);
});

describe.each(POLICIES)("$algorithm", (base, check, otherCosts) => {
  describe.each([{}, { pepper: "pepper" }])("with %o", (peppered) => {
    const policy = { ...base, ...peppered };
    const pepper = peppered.pepper ?? "";

    test("signs up and logs in, any number of times", async () => {
      const hasher = createHasher(policy);
      const stored = await hasher.hash("pw");
      expect(await check(`pw${pepper}`, stored)).toBe(true);
      expect(hasher.needsRehash(stored)).toBe(false);
      expect(await logIn(hasher, "wrong", stored)).toEqual(REFUSED);
      expect(await logIn(hasher, "pw", stored)).toEqual(KEPT);
      expect(await logIn(hasher, Buffer.from("pw"), stored)).toEqual(KEPT);
    });

    test("upgrades other costs, every other algorithm, and crypt(3) with no setting", async () => {
      const hasher = createHasher(policy);
      const others = POLICIES.map(([other]) =>
        other === base ? { ...base, ...otherCosts } : other,
      );
      const hashes = others.map((other) => createHasher({ ...other, ...peppered }).hash("pw"));
      for (const stored of [...(await Promise.all(hashes)), "$1$$F0Fc2lbYpzr3KKdKkM0Wj."]) {
        expect(hasher.needsRehash(stored)).toBe(true);
        const { valid, saved } = await logIn(hasher, "pw", stored);
        expect([valid, await check(`pw${pepper}`, saved)]).toEqual([true, true]);
      }
    });

    test("changes its pepper", async () => {
      const stored = await createHasher(policy).hash("pw");
      const unlisted = createHasher({ ...base, pepper: "new" });
      expect(await logIn(unlisted, "pw", stored)).toEqual(REFUSED);
      const listed = createHasher({ ...base, pepper: "new", previous: { peppers: [pepper] } });
      expect(await check("pwnew", (await logIn(listed, "pw", stored)).saved)).toBe(true);
    });

    test("shares a table with the released functions", async () => {
      const hasher = createHasher(policy);
      const options =
        base === SCRYPT ? { N: 16, p: 1, ...peppered } : { upgrade: base, ...peppered };
      const ours = await hasher.hash("pw");
      expect(await verifyAndUpgrade("pw", ours, options)).toEqual({ valid: true });
      const { upgraded } = await verifyAndUpgrade("pw", await hash("pw", { N: 2 }), options);
      expect(await logIn(hasher, "pw", upgraded)).toEqual(KEPT);
    });

    test("wraps, so that every login reads the result", async () => {
      const previous = { layouts: [MD5] };
      const hasher = createHasher({ ...policy, previous });
      const wrapped = await hasher.wrap(OLD);
      const costs = {
        argon2id: "argon2id,m=256,t=2,p=1",
        bcrypt: "n=32768,r=8,p=3",
        scrypt: "n=16,r=8,p=1",
      };
      expect(wrapped.split("$")[2]).toBe(costs[base.algorithm]);
      expect([await hasher.wrap(wrapped), hasher.needsRehash(wrapped)]).toEqual([undefined, true]);
      expect(await check(`pw${pepper}`, (await logIn(hasher, "pw", wrapped)).saved)).toBe(true);
      expect(await logIn(hasher, OLD.slice(4), wrapped)).toEqual(REFUSED);
      expect((await verifyAndUpgrade("pw", wrapped, { previous, upgrade: false })).valid).toBe(
        true,
      );
      await expect(verify("pw", wrapped)).rejects.toThrow(fault("UNSUPPORTED_HASH", /wrapped/));
    });
  });

  test("gives an unknown user the work of a wrong password, and computes nothing without save", async () => {
    const { slices } = watchKernels();
    newLibrary().configure({ workers: 0 });
    const hasher = createHasher({ ...base, pepper: "b", previous: { peppers: ["a"] } });
    const stored = await createHasher({ ...base, pepper: "a" }).hash("pw");
    const work = async (password, against) => {
      slices.length = 0;
      await hasher.verify(password, against);
      return slices.map(({ kernel }) => kernel);
    };
    const wrong = await work("wrong", stored);
    expect(wrong).toHaveLength(2);
    for (const none of [undefined, null, "!"]) expect(await work("pw", none)).toEqual(wrong);
    expect(await work("pw", stored)).toEqual(wrong);
  });

  test("is not refused its own earlier hashes by a hook", async () => {
    const stored = await createHasher({ ...base, ...otherCosts }).hash("pw");
    const hasher = createHasher({ ...base, previous: { verify: () => false } });
    expect(await hasher.verify("pw", stored)).toBe(true);
  });

  test.each([[[112, 119]], [12], [null], [{ length: 0 }]])(
    "takes no %j for a password",
    async (bad) => {
      const hasher = createHasher(base);
      await expect(hasher.hash(bad)).rejects.toThrow(fault("INVALID_ARGUMENT", /password/));
      await expect(hasher.verify(bad, null)).rejects.toThrow(fault("INVALID_ARGUMENT", /password/));
    },
  );

  test("writes no hash of text that a login would refuse", async () => {
    await expect(createHasher(base).hash(`e${"\u0301".repeat(1001)}`)).rejects.toThrow(/marks/);
  });

  test.each(["", "!", "$2b$", "$2b$31$".padEnd(60, "a"), "$argon2id$", "x".repeat(5000), "$y$a"])(
    "needsRehash is true for odd text %#",
    (text) => expect(createHasher(base).needsRehash(text)).toBe(true),
  );
});

describe("save", () => {
  const hasher = createHasher({ ...ARGON2, previous: { layouts: [MD5] } });

  test("is waited for, and holds no place in the pool", async () => {
    const seen = [];
    const save = () => new Promise(setImmediate).then(() => seen.push(stats().running));
    seen.push(await hasher.verify("pw", OLD, { save }));
    expect(seen).toEqual([0, true]);
  });

  test("makes the login reject if it fails, is misspelt or is no function", async () => {
    const save = () => Promise.reject(new Error("no database"));
    await expect(hasher.verify("pw", OLD, { save })).rejects.toThrow("no database");
    await expect(hasher.verify("pw", OLD, { safe: save })).rejects.toThrow(/"safe"/);
    await expect(hasher.verify("pw", OLD, { save: true })).rejects.toThrow(/function/);
  });
});

describe("bcrypt's 72 bytes", () => {
  const pepper = "p".repeat(32);

  test("are never cut at a sign-up", async () => {
    const hasher = createHasher({ ...BCRYPT, pepper });
    const longest = "x".repeat(39);
    expect(await bcrypt.compare(longest + pepper, await hasher.hash(longest))).toBe(true);
    await expect(hasher.hash("é".repeat(20))).rejects.toThrow(fault("LIMIT_EXCEEDED", /72/));
  });

  test("stop an upgrade, with one warning", async () => {
    const warnings = watchWarnings();
    const long = "x".repeat(40);
    const stored = await hash(long, { N: 2 });
    expect(await logIn(createHasher({ ...BCRYPT, pepper }), long, stored)).toEqual(KEPT);
    expect(await verifyAndUpgrade(long, stored, { upgrade: BCRYPT, pepper })).toEqual({
      valid: true,
    });
    expect(warnings).toEqual([expect.stringMatching(/72 bytes.*not upgraded/)]);
  });
});

test.each([
  ["bcrypt", () => bcrypt.hash("pw", 13), { cost: 4 }, /stronger bcrypt.*pass cost/],
  ["argon2id", () => argon2.hash("pw", { timeCost: 4 }), ARGON2_COSTS, /stronger argon2id/],
])(
  "%s warns of lowering costs only if nobody stated them",
  async (algorithm, make, costs, words) => {
    const stored = await make();
    const stated = watchWarnings();
    await logIn(createHasher({ algorithm, ...costs }), "pw", stored);
    expect(stated).toEqual([]);
    await logIn(createHasher({ algorithm }), "pw", stored);
    expect(stated).toEqual([expect.stringMatching(words)]);
  },
);

describe("what is current", () => {
  const B = bcryptjs.hashSync("pw", 5).slice(4);

  test.each([
    [{}, ["$2a$", "$2b$", "$2y$", "{bcrypt}$2a$", "bcrypt$$2b$", "{CRYPT}$2y$"]],
    [{ minor: "y" }, ["$2y$", "{CRYPT}$2y$"]],
    [{ minor: "b", prefix: "" }, ["$2b$"]],
    [{ prefix: "{bcrypt}" }, ["{bcrypt}$2a$"]],
    [{ prefix: "{CRYPT}", minor: "y" }, ["{CRYPT}$2y$"]],
  ])("under bcrypt with %o", async (options, current) => {
    const hasher = createHasher({ ...BCRYPT, ...options });
    const starts = ["$2a$", "$2b$", "$2y$", "{bcrypt}$2a$", "bcrypt$$2b$", "{CRYPT}$2y$"];
    expect(starts.filter((start) => !hasher.needsRehash(start + B))).toEqual(current);
    const written = `${options.prefix ?? ""}$2${options.minor ?? "b"}$05$`;
    for (const start of starts) {
      const { valid, saved } = await logIn(hasher, "pw", start + B);
      expect([valid, saved?.slice(0, -53)]).toEqual([
        true,
        current.includes(start) ? undefined : written,
      ]);
    }
    expect(hasher.needsRehash(`bcrypt_sha256$$2b$${B}`)).toBe(true);
  });

  test.each([
    [{}, false],
    [{ hashLength: 64, salt: Buffer.alloc(32, 1) }, false],
    [{ hashLength: 31 }, true],
    [{ salt: Buffer.alloc(15, 1) }, true],
    [{ type: argon2.argon2i }, true],
    [{ version: 16 }, true],
    [{ parallelism: 2 }, true],
  ])("an Argon2 hash with %o needs a rehash: %s", async (options, needs) => {
    const stored = await argon2.hash("pw", { ...ARGON2_COSTS, ...options });
    const hasher = createHasher(ARGON2);
    expect([hasher.needsRehash(stored), hasher.needsRehash(`argon2${stored}`)]).toEqual([
      needs,
      needs,
    ]);
    expect(!!(await logIn(hasher, "pw", stored)).saved).toBe(needs);
    expect(createHasher({ ...ARGON2, prefix: "argon2" }).needsRehash(stored)).toBe(true);
  });

  test("the released functions still judge by costs alone, and wrap in scrypt", async () => {
    const stored = await argon2.hash("pw", { ...ARGON2_COSTS, hashLength: 16 });
    expect(await verifyAndUpgrade("pw", stored, { upgrade: ARGON2 })).toEqual({ valid: true });
    const options = { N: 2, upgrade: ARGON2, previous: { layouts: [MD5] } };
    expect(await wrap(OLD, options)).toMatch(/^\$wrapped\$n=2,/);
  });
});

describe("createHasher", () => {
  const PREHASHED = { shape: "<bcrypt>", algorithm: "bcrypt", input: "<hex(sha256(password))>" };
  const takesAll = () => ({ N: 2, r: 1, p: 1, salt: "s", key: Buffer.alloc(16) });

  test.each([
    [12, "INVALID_ARGUMENT", /plain object/],
    [{ algorithm: "argon2" }, "INVALID_ARGUMENT", /algorithm must/],
    [{ peper: "a" }, "INVALID_ARGUMENT", /"peper"/],
    [{ upgrade: false }, "INVALID_ARGUMENT", /"upgrade"/],
    [{ cost: 12 }, "INVALID_ARGUMENT", /cost is an option of bcrypt and scrypt.*argon2id/],
    [{ ...BCRYPT, memoryCost: 8 }, "INVALID_ARGUMENT", /memoryCost is an option of argon2id/],
    [{ ...SCRYPT, minor: "a" }, "INVALID_ARGUMENT", /minor is an option of bcrypt/],
    [{ pepper: undefined }, "INVALID_ARGUMENT", /pepper is undefined/],
    [{ pepper: null }, "INVALID_ARGUMENT", /pepper/],
    [{ previous: { pepper: undefined } }, "INVALID_ARGUMENT", /previous.pepper is undefined/],
    [{ previous: { peppers: undefined } }, "INVALID_ARGUMENT", /previous.peppers is undefined/],
    [{ algorithm: "scrypt", cost: 16 }, "INVALID_ARGUMENT", /looks like bcrypt/],
    [{ previous: { peppers: [undefined] } }, "INVALID_ARGUMENT", /previous.peppers\[0\]/],
    [{ ...BCRYPT, pepper: "é".repeat(17) }, "INVALID_ARGUMENT", /32 bytes/],
    [{ ...BCRYPT, cost: "12" }, "INVALID_ARGUMENT", /cost/],
    [{ ...BCRYPT, minor: "x" }, "INVALID_ARGUMENT", /minor/],
    [{ ...BCRYPT, cost: 17 }, "LIMIT_EXCEEDED", /16/],
    [{ memoryCost: 2 ** 21 }, "LIMIT_EXCEEDED", /maxmem/],
    [{ timeCost: 65 }, "LIMIT_EXCEEDED", /maxwork/],
    [{ ...SCRYPT, N: 2 ** 21 }, "LIMIT_EXCEEDED", /maxmem/],
    [{ prefix: "{bcrypt}" }, "INVALID_ARGUMENT", /prefix/],
    [{ prefix: " " }, "INVALID_ARGUMENT", /prefix/],
    [{ ...BCRYPT, prefix: "bcrypt_sha256$" }, "INVALID_ARGUMENT", /prefix/],
    [{ ...SCRYPT, prefix: "{scrypt}" }, "INVALID_ARGUMENT", /format/],
    [
      { previous: { layouts: [{ shape: "<salt:hex>", algorithm: "md5" }] } },
      "INVALID_ARGUMENT",
      /no key/,
    ],
    [{ ...BCRYPT, previous: { layouts: [PREHASHED] } }, "INVALID_ARGUMENT", /also list/],
    [{ previous: { read: takesAll } }, "INVALID_ARGUMENT", /previous.read/],
  ])("refuses %o", (policy, code, words) => {
    expect(() => createHasher(policy)).toThrow(fault(code, words));
  });

  test("does no hashing, and takes costs that its limits allow", () => {
    const { memories } = watchKernels();
    newLibrary();
    const { needsRehash } = createHasher({ memoryCost: 2 ** 20, timeCost: 8, maxwork: 2 ** 23 });
    const stored = `$argon2id$v=19$m=1048576,t=8,p=4$${"A".repeat(22)}$${"A".repeat(43)}`;
    expect([needsRehash(stored), memories]).toEqual([false, []]);
  });

  test("keeps its own copy of each secret, which no call wipes", async () => {
    const [pepper, secret] = [Buffer.from("pepper"), Buffer.from("site")];
    const layouts = [{ ...MD5, input: "<secret><password>" }];
    const hasher = createHasher({ ...BCRYPT, pepper, previous: { secret, layouts } });
    for (const bytes of [pepper, secret]) bytes.fill(0);
    const stored = `md5:${createHash("md5").update("sitepw").digest("hex")}`;
    for (const _ of [1, 2]) {
      expect(await bcrypt.compare("pwpepper", (await logIn(hasher, "pw", stored)).saved)).toBe(
        true,
      );
    }
  });
});
