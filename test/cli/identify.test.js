// One known password finds the recipe, and that recipe then serves every user.
import { createHash, pbkdf2Sync, scryptSync } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { caveats, failure } from "../../src/cli/identify/advice.ts";
import { prove } from "../../src/cli/identify/prove.ts";
import { search } from "../../src/cli/identify/search.ts";
import { hashSync, verifySync } from "../../src/index.ts";
import { verifyAndUpgrade } from "../../src/migrate/index.ts";
import { runs, timeout } from "../support/fuzz.js";
import { anyRecipe, atOtherCosts, write } from "../support/home-made.js";
import { watchWarnings } from "../support/library.js";
import { WRITERS } from "../support/old-hashes.js";
import { QUICK, SECRET } from "../support/real-recipes.js";

const ASKED = { earlier: {}, seconds: 120, show() {} };

/** The options as they are printed. */
async function identify(password, stored, secret) {
  const { needed } = await search({ password, stored, secret }, ASKED);
  expect(needed, stored).toBeDefined();
  return JSON.parse(JSON.stringify(needed));
}

async function expectToServe(needed, password, stored) {
  const previous = { ...needed.previous, secret: SECRET };
  const logIn = (typed, hash) => verifyAndUpgrade(typed, hash, { previous, N: 16, p: 1 });
  const { valid, upgraded } = await logIn(password, stored);
  expect(valid, `${stored} under ${JSON.stringify(needed)}`).toBe(true);
  expect(verifySync(password, upgraded)).toBe(true);
  expect(await logIn("wrong", stored)).toEqual({ valid: false, upgraded: undefined });
  expect(await logIn(password, upgraded)).toEqual({ valid: true, upgraded: undefined });
}

test("a random recipe is found from one user, and serves another", { timeout }, async () => {
  const warnings = watchWarnings();
  const password = fc.constantFrom("hunter2", "tröut farm 7", "cafe\u0301", "a$b:c");
  await fc.assert(
    fc.asyncProperty(anyRecipe, password, fc.nat(), async (recipe, known, seed) => {
      const needed = await identify(known, write(recipe, known, seed));
      await expectToServe(needed, "other", write(atOtherCosts(recipe), "other", seed + 1));
    }),
    { ...runs(60, 15), endOnFailure: true },
  );
  expect(warnings).toEqual([]);
});

test.each(Object.entries(QUICK))(
  "%s is found from one user, and serves others whose salts look different",
  async (name, write) => {
    const secret = name.includes("secret") ? Buffer.from(SECRET) : undefined;
    const needed = await identify("Café 7x", write("Café 7x", 0), secret);
    expect(JSON.stringify(needed)).not.toContain(SECRET);
    const previous = { ...needed.previous, secret };
    for (let user = 1; user < 5; user++) {
      const password = `öther ${user}`;
      const { valid } = await verifyAndUpgrade(password, write(password, user), { previous, N: 2 });
      expect(valid, `user ${user} under ${JSON.stringify(needed)}`).toBe(true);
    }
  },
);

const SALT = Buffer.from("000102030405060708090a0b0c0d0e0f", "hex");
const [HEX, BASE64] = [SALT.toString("hex"), SALT.toString("base64").replace(/=+$/, "")];
const scrypt = (salt, encoding, cost) =>
  scryptSync("hunter2", salt, 32, cost).toString(encoding).replace(/=+$/, "");
const digest = (name, text) => createHash(name).update(text).digest("hex");
const TEXT_HEX = "<salt:text>:<key:hex>";
const NODE = { algorithm: "scrypt", N: 16384, r: 8, p: 1 };

test.each([
  [
    `${HEX}:844d6e092def956a3d2773e41d721bf2d95a1d8f524d970ca76cd20528a03679`,
    { shape: "<salt:hex>:<key:hex>", algorithm: "pbkdf2-sha256", iterations: 100000 },
  ],
  [
    `$scrypt$n=1024,r=8,p=1$${HEX}$${scrypt(SALT, "hex", { N: 1024 })}`,
    { shape: "$scrypt$n=<N>,r=<r>,p=<p>$<salt:hex>$<key:hex>", algorithm: "scrypt" },
  ],
  [
    `$scrypt$n=16,r=8,p=1$${BASE64}$${scrypt(BASE64, "base64", { N: 16 })}`,
    { shape: "$scrypt$n=<N>,r=<r>,p=<p>$<salt:text>$<key:base64>", algorithm: "scrypt" },
  ],
  [`scrypt$${HEX}$${scrypt(HEX, "hex")}`, { shape: "scrypt$<salt:text>$<key:hex>", ...NODE }],
  [
    `scrypt:v1:${BASE64}:${scrypt(SALT, "base64")}`,
    { shape: "scrypt:v1:<salt:base64>:<key:base64>", ...NODE },
  ],
  [
    `1$10$${HEX}$${scrypt(SALT, "hex", { N: 1024 })}`,
    { shape: "1$<ln>$<salt:hex>$<key:hex>", algorithm: "scrypt", r: 8, p: 1 },
  ],
  [
    `pbkdf2$100000$${HEX}$${pbkdf2Sync("hunter2", HEX, 100000, 64, "sha512").toString("hex")}`,
    { shape: "pbkdf2$<iterations>$<salt:text>$<key:hex>", algorithm: "pbkdf2-sha512" },
  ],
  [
    `pbkdf2_sha256_77_${HEX}_${pbkdf2Sync("hunter2", SALT, 77, 32, "sha256").toString("hex")}`,
    { shape: "pbkdf2_sha256_<iterations>_<salt:hex>_<key:hex>", algorithm: "pbkdf2-sha256" },
  ],
  [
    `x!y.z$${digest("sha256", "x!y.z:hunter2")}`,
    { shape: "<salt:text>$<key:hex>", algorithm: "sha256", input: "<salt>:<password>" },
  ],
  ["k3v9x2:fe0423416329b71e49ce17d5a25a39c3abaa47c5", { shape: TEXT_HEX, algorithm: "hmac-sha1" }],
  [
    "x7!:0cdfdd57aebc3476ba1dc29060297412",
    { shape: TEXT_HEX, algorithm: "md5", input: "<hex(md5(password))><salt>" },
  ],
  [
    "482913:06c55b999c1bafc4ff6eb80c6bdfa47f",
    { shape: TEXT_HEX, algorithm: "md5", input: "<salt><password>" },
  ],
  [
    "{SSHA}vrFX3ek4c5nXze+pCvbngRSZm8kAAQIDBAUGBw==",
    { shape: "{SSHA}<key+salt:base64>", algorithm: "sha1", input: "<password><salt>" },
  ],
  [
    "AAECAwQFBgc=:4O4ZDPHY8dwFV0Zk0pKjSOopD80=",
    { shape: "<salt:base64>:<key:base64>", algorithm: "sha1", input: "<salt><utf16le(password)>" },
  ],
  [
    "k3v9x2:ac283bc34c23cb1a40b2f2d30623dcec9dd40c07",
    { shape: TEXT_HEX, algorithm: "pbkdf2-sha1", iterations: 7000 },
  ],
  [
    "$2b$04$abcdefghijklmnopqrstuuHWG4K0V.G2IZGGq/jcEW9P4.SdfWpAu",
    { shape: "<bcrypt>", algorithm: "bcrypt", input: "<hex(sha256(password))>" },
  ],
  [digest("sha256", "hunter2"), { shape: "<key:hex>", algorithm: "sha256" }],
  [digest("md5", "hunter2"), { shape: "<key:hex>", algorithm: "md5" }],
  [
    scrypt("staticSalt123", "hex", { N: 1024 }),
    { shape: "<key:hex>", ...NODE, N: 1024, salt: "staticSalt123" },
  ],
])("finds %s", async (stored, layout) => {
  const needed = await identify("hunter2", stored);
  expect(needed).toEqual({ previous: { layouts: [layout] } });
  await expectToServe(needed, "hunter2", stored);
});

test("states no layout for a hash that is read without one", async () => {
  const asBytes =
    "pbkdf2_sha256$100000$AAECAwQFBgcICQoLDA0ODw==$hE1uCS3vlWo9J3PkHXIb8tlaHY9STZcMp2zSBSigNnk=";
  for (const stored of [asBytes, WRITERS.bcrypt("hunter2"), hashSync("hunter2", { N: 32 })]) {
    expect(await identify("hunter2", stored)).toEqual({});
    await expectToServe({}, "hunter2", stored);
  }
  expect(await identify("a", await WRITERS.Argon2("a"))).toEqual({ previous: { argon2: true } });
});

test("options under which a wrong password logs in too are no proof", async () => {
  // bcrypt reads no further than this secret.
  const secret = Buffer.alloc(72, "s");
  const account = { password: "pw", stored: WRITERS.bcrypt(`${secret}pw`), secret };
  const layouts = [{ shape: "<bcrypt>", algorithm: "bcrypt", input: "<secret><password>" }];
  expect(await prove(account, { previous: { layouts } })).toBe(false);
});

test.each([
  [WRITERS.bcrypt("a"), /^The password may be wrong.*bcrypt/],
  [WRITERS["salt:key"]("a"), /^No recipe was found.*--secret-file/s],
  [`\\x${Buffer.from(digest("md5", "a")).toString("hex")}`, /export it as text/],
  [digest("md5", "a").slice(1), /leading 0/],
  [digest("md5", "a").replace(/..(?!$)/g, "$&-"), /marks between the bytes/],
])("the advice on %s fits it", (stored, advice) => {
  expect(failure({ stored, password: "b" }, { tried: 1 })).toMatch(advice);
});

test.each([
  ["hunter2", "<key:hex>", [/Latin-1/]],
  ["café", "sha256$v1$<key:hex>", []],
  ["café", "42:<key:hex>", [/user's own/]],
])("the password %s and the shape %s leave %s open", (password, shape, open) => {
  const said = caveats({ password }, { previous: { layouts: [{ shape }] } });
  expect(said).toEqual(open.map((caveat) => expect.stringMatching(caveat)));
});

test.each(["apr1", "sha512-crypt in LDAP", "Drupal over MD5"])(
  "%s needs only its setting",
  async (kind) => {
    expect(await identify("pw", WRITERS[kind]("pw"))).toEqual({ previous: { crypt: true } });
  },
);
