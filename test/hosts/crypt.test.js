// We read what OpenSSL and PHP write with crypt(3)'s schemes, for passwords of every length to 200 bytes.
import fc from "fast-check";
import { expect, test } from "vitest";
import { verifyAndUpgrade } from "../../src/migrate/index.ts";
import { runs } from "../support/fuzz.js";
import { CRYPT_DIGITS } from "../support/old-hashes.js";
import { succeed } from "../support/process.js";

const OPTIONS = { N: 2, p: 1, upgrade: false, previous: { crypt: true } };
const { seed } = runs(1);

/** C stops at a NUL, and OpenSSL reads a password as a line. */
const anyByte = fc.integer({ min: 1, max: 255 }).filter((byte) => byte !== 10 && byte !== 13);

/** A random password of each length, with a random salt and a number of rounds near the least. */
function casesFor(id, leastSalt) {
  const isSha = ["5", "6"].includes(id);
  const unit = fc.constantFrom(...CRYPT_DIGITS, ..."!#%+-_ ");
  return Array.from({ length: 201 }, (_, length) => {
    const anyCase = fc.record({
      bytes: fc.array(anyByte, { minLength: length, maxLength: length }),
      salt: fc.string({ unit, minLength: leastSalt, maxLength: isSha ? 16 : 8, size: "max" }),
      rounds: fc.integer({ min: 1000, max: 1042 }),
    });
    const [{ bytes, salt, rounds }] = fc.sample(anyCase, {
      numRuns: 1,
      ...(seed && { seed: seed + length }),
    });
    const hasRounds = isSha && length % 20 !== 0;
    return { password: Buffer.from(bytes), setting: hasRounds ? `rounds=${rounds}$${salt}` : salt };
  });
}

async function expectToRead(password, stored) {
  const isValid = async (typed) => (await verifyAndUpgrade(typed, stored, OPTIONS)).valid;
  const wrong = Buffer.concat([password.subarray(0, -1), Buffer.of(password.at(-1) === 1 ? 2 : 1)]);
  const label = `${password.toString("hex")} on ${stored}`;
  expect([await isValid(password), await isValid(wrong)], label).toEqual([true, false]);
}

test.each(["1", "apr1", "5", "6"])("openssl passwd -%s", async (id) => {
  // With SHA-2, OpenSSL takes no empty password or salt.
  const least = ["5", "6"].includes(id) ? 1 : 0;
  for (const { password, setting } of casesFor(id, least).slice(least)) {
    const input = Buffer.concat([password, Buffer.from("\n")]);
    const args = ["passwd", `-${id}`, "-salt", setting, "-stdin"];
    await expectToRead(password, (await succeed("openssl", args, { input })).trim());
  }
});

const PHP = `foreach (json_decode(stream_get_contents(STDIN)) as [$hex, $setting])
  echo crypt(hex2bin($hex), $setting), "\\n";`;

test.each(["1", "5", "6"])("PHP's crypt() with the ID %s", async (id) => {
  const cases = casesFor(id, 0);
  cases.push({ password: Buffer.from("up to\0a NUL"), setting: "salt" });
  const input = JSON.stringify(
    cases.map(({ password, setting }) => [password.toString("hex"), `$${id}$${setting}$`]),
  );
  const hashes = (await succeed("php", ["-r", PHP], { input })).trim().split("\n");
  expect(hashes.length).toBe(cases.length);
  for (const [i, { password }] of cases.entries()) {
    if (!password.includes(0)) await expectToRead(password, hashes[i]);
    else expect((await verifyAndUpgrade(password, hashes[i], OPTIONS)).valid).toBe(true);
  }
});

test("PHP's $6$ with the 656,000 rounds that passlib chooses", async () => {
  const stored = await succeed("php", ["-r", "echo crypt('Café 7x', '$6$rounds=656000$salt$');"]);
  expect((await verifyAndUpgrade("Café 7x", stored, OPTIONS)).valid).toBe(true);
});
