// Each format's own software reads what we write with that format's defaults.
import { scryptSync } from "node:crypto";
import { Scrypt as Adonis } from "@adonisjs/hash/drivers/scrypt";
import { hashPassword, verifyPassword } from "@better-auth/utils/password";
import bleskomat from "@bleskomat/scrypt";
import scryptKdf from "scrypt-kdf";
import sodium from "sodium-native";
import { expect, test } from "vitest";
import { hash, verify } from "../../src/index.ts";

const PASSWORD = "pässwörd 密码 🔑";

const readers = [
  [
    "@bleskomat/scrypt",
    { format: "bleskomat" },
    (stored, typed) => bleskomat.compare(typed, stored),
  ],
  ["scrypt-kdf", { format: "tarsnap" }, (stored, typed) => scryptKdf.verify(stored, typed)],
  ["@better-auth/utils", { format: "better-auth" }, verifyPassword],
  [
    "sodium-native",
    { format: "crypt7" },
    (stored, typed) =>
      sodium.crypto_pwhash_scryptsalsa208sha256_str_verify(
        Buffer.from(`${stored}\0`),
        Buffer.from(typed),
      ),
  ],
  // AdonisJS shares the PHC format, but wants a longer key and allows 32 MiB.
  [
    "@adonisjs/hash",
    { N: 16384, p: 5, hashlength: 64 },
    (...args) => new Adonis({}).verify(...args),
  ],
];

test.each(readers)("%s accepts what we write", async (_, options, accepts) => {
  const stored = await hash(PASSWORD, options);
  expect(await accepts(stored, PASSWORD)).toBe(true);
  expect(await accepts(stored, "wrong")).toBe(false);
});

test("Better Auth and we agree on NFKC, both ways", async () => {
  const options = { format: "better-auth" };
  expect(await verifyPassword(await hash("\ufb01", options), "\ufb01")).toBe(true);
  expect(await verify("\ufb01", await hashPassword("\ufb01"), options)).toBe(true);
});

test("the django defaults fit OpenSSL's default memory limit, which Django keeps", async () => {
  const [, N, salt, r, p, key] = (await hash(PASSWORD, { format: "django" })).split("$");
  expect(scryptSync(PASSWORD, salt, 64, { N: +N, r: +r, p: +p }).toString("base64")).toBe(key);
});
