// The templates of layouts, and the algorithms that take them.
import { createHash, createHmac } from "node:crypto";
import bcrypt from "bcryptjs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { verifySync } from "../../src/index.ts";
import { verifyAndUpgrade } from "../../src/migrate/index.ts";
import { runs, timeout } from "../support/fuzz.js";
import { fault } from "../support/helpers.js";
import { watchWarnings } from "../support/library.js";
import { anyBcryptLayout, anyLayout, SECRET } from "../support/random-layouts.js";

const REFUSED = { valid: false, upgraded: undefined };
const KEPT = { valid: true, upgraded: undefined };
const UPGRADED = { valid: true, upgraded: expect.stringMatching(/^\$scrypt\$n=16,/) };

const logIn = (typed, stored, layouts, { previous, ...more } = {}) =>
  verifyAndUpgrade(typed, stored, { N: 16, p: 1, ...more, previous: { layouts, ...previous } });

const digest = (name, input) => createHash(name).update(input).digest("hex");
const MD5 = { shape: "<key:hex>", algorithm: "md5" };
const BCRYPT = { shape: "<bcrypt>", algorithm: "bcrypt" };

test("a random layout logs in what node:crypto wrote by it, and nothing else", {
  timeout,
}, async () => {
  const layouts = fc.oneof({ arbitrary: anyLayout, weight: 9 }, anyBcryptLayout);
  const passwords = fc.constantFrom("a", "Café 7", "🔑<salt>", "long ".repeat(40));
  const options = { previous: { secret: SECRET } };
  await fc.assert(
    fc.asyncProperty(layouts, passwords, fc.nat(), async ({ layout, write }, password, seed) => {
      // A first field of hex would also be tried as the tutorials' scrypt, which is slow.
      const marked = [{ ...layout, shape: `x-${layout.shape}` }];
      const stored = `x-${write(password, seed).stored}`;
      const { upgraded } = await logIn(password, stored, marked, options);
      expect(verifySync(password, upgraded)).toBe(true);
      expect(await logIn(`${password}!`, stored, marked, options)).toEqual(REFUSED);
    }),
    runs(400, 50),
  );
});

describe("bcrypt", () => {
  const PREHASHED = { ...BCRYPT, input: "<hex(sha256(password))>" };
  const stored = bcrypt.hashSync(digest("sha256", "pw"), 4);

  test("a password's digest does not log in as the password", async () => {
    expect(await logIn("pw", stored, [PREHASHED])).toEqual(UPGRADED);
    expect(await logIn(digest("sha256", "pw"), stored, [PREHASHED])).toEqual(REFUSED);
  });

  test("a table of both kinds lists both", async () => {
    const plain = bcrypt.hashSync("pw", 4);
    expect(await logIn("pw", plain, [PREHASHED])).toEqual(REFUSED);
    expect(await logIn("pw", plain, [PREHASHED, BCRYPT])).toEqual(UPGRADED);
  });

  test.each([
    ["<password>", "", 71, UPGRADED],
    ["<password>", "", 72, KEPT],
    ["0123456789<password>", "0123456789", 61, UPGRADED],
    ["0123456789<password>", "0123456789", 62, KEPT],
  ])("its 72 bytes count all of %s", async (input, before, length, result) => {
    const password = "x".repeat(length);
    const hash = bcrypt.hashSync(before + password, 4);
    expect(await logIn(password, hash, [{ ...BCRYPT, input }])).toEqual(result);
  });

  test("a password of any length is whole behind its digest", async () => {
    const password = "x".repeat(200);
    const hash = bcrypt.hashSync(digest("sha512", password), 4);
    const layouts = [{ ...BCRYPT, input: "<hex(sha512(password))>" }];
    expect(await logIn(password, hash, layouts)).toEqual(UPGRADED);
  });
});

test("Latin-1 proves a password only if it loses nothing", async () => {
  const layouts = [{ ...MD5, input: "<latin1(password)>" }];
  const stored = digest("md5", Buffer.from("caf\xe9", "latin1"));
  expect(await logIn("café", stored, layouts)).toEqual(UPGRADED);
  expect(await logIn("caf\u01e9", stored, layouts)).toEqual(KEPT);
  expect(await logIn(Uint8Array.of(0xff), stored, layouts)).toEqual(REFUSED);
});

describe("a site's secret", () => {
  const layouts = [{ ...MD5, algorithm: "hmac-md5", saltInput: "<secret>" }];
  const stored = createHmac("md5", "sécret").update("pw").digest("hex");

  test("is text or bytes, and the caller's bytes are left as they are", async () => {
    const bytes = Buffer.from("sécret");
    for (const secret of ["sécret", bytes]) {
      expect(await logIn("pw", stored, layouts, { previous: { secret } })).toEqual(UPGRADED);
    }
    expect(`${bytes}`).toBe("sécret");
    expect(await logIn("pw", stored, layouts, { previous: { secret: "x" } })).toEqual(REFUSED);
  });

  test.each([undefined, ""])("that is %j is an error, whatever the hash", (secret) =>
    expect(logIn("pw", null, layouts, { previous: { secret } })).rejects.toThrow(
      fault("INVALID_ARGUMENT", /layouts\[0\].*previous\.secret/),
    ),
  );
});

describe("an iterated digest", () => {
  const LOOP = { ...MD5, shape: "<iterations>$<key:hex>", repeat: "<digest><password>" };

  test("is over a limit by its count, and false by a long password", async () => {
    const key = "ab".repeat(16);
    await expect(logIn("pw", `99999999$${key}`, [LOOP])).rejects.toThrow(fault("LIMIT_EXCEEDED"));
    // This would be 100 GB to hash.
    expect(await logIn("x".repeat(1e6), `100000$${key}`, [LOOP])).toEqual(REFUSED);
  });

  test("lets other work run, and can be aborted", async () => {
    const controller = new AbortController();
    const login = logIn("pw", `4000000$${"ab".repeat(16)}`, [LOOP], { signal: controller.signal });
    setTimeout(() => controller.abort("gone"), 20);
    await expect(login).rejects.toBe("gone");
  });
});

test("text that starts no function stays literal", async () => {
  const layouts = [{ ...MD5, input: "<foo(<password>) <md5 (x)>" }];
  expect(await logIn("pw", digest("md5", "<foo(pw) <md5 (x)>"), layouts)).toEqual(UPGRADED);
});

test.each([
  [{ input: "hunter2<md5(password>" }, /lacks a comma or a \)/],
  [{ input: "<md5(password)hunter2>" }, /lacks a >/],
  [{ input: "<md5(hunter2, password)>" }, /no value, function or 'quoted text'/],
  [{ input: "<md5('hunter2, password)>" }, /no value/],
  [{ input: "<hmac_md5(password)>" }, /a key, and then/],
  [{ input: `<${"hex(".repeat(7)}password${")".repeat(7)}>` }, /over 6 deep/],
  [{ input: "<password><digest>" }, /only in repeat/],
  [{ repeat: "<digest>" }, /needs iterations/],
  [{ iterations: 2, repeat: "hunter2" }, /must hold <digest>/],
  [{ saltInput: "<password>" }, /md5 does not take/],
  [{ algorithm: "hmac-md5" }, /needs salt/],
  [{ algorithm: "bcrypt" }, /both the field <bcrypt>/],
  [{ ...BCRYPT, input: "<sha256(password)>" }, /previous\.verify/],
  [{ shape: "<salt:text><key:hex>", input: "<salt><password>" }, /saltlength/],
])("the layout with %j is an error that repeats none of its text", async (changes, message) => {
  const error = await logIn("pw", null, [{ ...MD5, ...changes }]).catch((thrown) => thrown);
  expect(error).toEqual(fault("INVALID_ARGUMENT", message));
  expect(error.message).toMatch(/^(?!.*hunter2).*previous\.layouts\[0\]/);
});

test("what looks like a function, and is none, stays literal with one warning", async () => {
  const warnings = watchWarnings();
  const layouts = [{ shape: "<key:hex>", algorithm: "md5", input: "<SHA1(hunter2)><password>" }];
  const stored = createHash("md5").update("<SHA1(hunter2)>pw").digest("hex");
  for (let i = 0; i < 2; i++) {
    expect((await verifyAndUpgrade("pw", stored, { N: 2, previous: { layouts } })).valid).toBe(
      true,
    );
  }
  expect(warnings).toEqual([
    expect.stringMatching(/^(?!.*hunter2).*layouts\[0\]\.input.*literal text.*sha1/),
  ]);
});
