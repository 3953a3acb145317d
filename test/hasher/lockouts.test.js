// The rarer logins and upgrades, in which a slip would lock an owner out.
import { createHash } from "node:crypto";
import argon2 from "argon2";
import bcrypt from "bcrypt";
import { expect, test } from "vitest";
import { createHasher } from "../../src/hasher/index.ts";
import { hash } from "../../src/index.ts";
import { verifyAndUpgrade } from "../../src/migrate/index.ts";
import { watchWarnings } from "../support/library.js";

const ARGON2_COSTS = { memoryCost: 64, timeCost: 1, parallelism: 1 };
const ARGON2 = { algorithm: "argon2id", ...ARGON2_COSTS };
const BCRYPT = { algorithm: "bcrypt", cost: 4 };
const KEPT = { valid: true, saved: undefined };

async function logIn(policy, password, stored) {
  let saved;
  const save = (upgraded) => (saved = upgraded);
  const valid = await createHasher(policy).verify(password, stored, { save });
  return { valid, saved };
}

test.each([
  ["a reader", {}],
  ["a hook", { verify: bcrypt.compare }],
])("a typo past bcrypt's 72 bytes is not saved when %s accepts it", async (_by, previous) => {
  const start = "x".repeat(72);
  const stored = await bcrypt.hash(`${start}right`, 4);
  expect(await logIn({ ...ARGON2, previous }, `${start}typo`, stored)).toEqual(KEPT);
});

test("only an empty pepper removes a pepper", async () => {
  const warnings = watchWarnings();
  const stored = await bcrypt.hash("pwold", 4);
  const policy = { ...ARGON2, previous: { peppers: ["old"] } };
  expect(await logIn(policy, "pw", stored)).toEqual(KEPT);
  expect(warnings).toEqual([expect.stringMatching(/pepper is undefined/)]);
  const { saved } = await logIn({ ...policy, pepper: "" }, "pw", stored);
  expect(await argon2.verify(saved, "pw")).toBe(true);
});

test("no upgrade writes bcrypt that a layout would then refuse", async () => {
  const warnings = watchWarnings();
  const layouts = [{ shape: "<bcrypt>", algorithm: "bcrypt", input: "<hex(sha256(password))>" }];
  const options = { upgrade: BCRYPT, previous: { layouts } };
  const stored = await hash("pw", { N: 2 });
  expect(await verifyAndUpgrade("pw", stored, options)).toEqual({ valid: true });
  expect(warnings).toEqual([expect.stringMatching(/a layout takes its place/)]);
});

test("a hook cannot refuse a wrapped hash", async () => {
  const layouts = [{ shape: "md5:<key:hex>", algorithm: "md5" }];
  const old = `md5:${createHash("md5").update("pw").digest("hex")}`;
  const wrapped = await createHasher({ ...ARGON2, previous: { layouts } }).wrap(old);
  const hasher = createHasher({ ...ARGON2, previous: { layouts, verify: () => false } });
  expect([await hasher.verify("pw", wrapped), await hasher.verify("no", wrapped)]).toEqual([
    true,
    false,
  ]);
});

test.each([
  [ARGON2, (text, stored) => argon2.verify(stored, text)],
  [BCRYPT, bcrypt.compare],
])("$algorithm hashes text as typed, for other software to check", async (policy, check) => {
  const typed = "\ufb01ance\u0301";
  expect(await check(typed, await createHasher(policy).hash(typed))).toBe(true);
});

test("verifyAndUpgrade leaves a hash of other costs to the hook's verdict", async () => {
  const stored = await bcrypt.hash("pw", 5);
  const options = { upgrade: BCRYPT, previous: { verify: () => false } };
  expect(await verifyAndUpgrade("pw", stored, options)).toEqual({ valid: false });
});
