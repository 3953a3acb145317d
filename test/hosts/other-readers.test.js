// PHP, pgcrypto and Django share a table with a hasher whose policy has their `minor` or `prefix`.
import { describe, expect, test } from "vitest";
import { createHasher } from "../../src/hasher/index.ts";
import { succeed } from "../support/process.js";
import { DATABASES } from "./support/databases.js";

const PASSWORD = "pässwörd 密码 🔑";
const BCRYPT = { algorithm: "bcrypt", cost: 4 };
const ARGON2 = { algorithm: "argon2id", memoryCost: 64, timeCost: 2, parallelism: 1 };
const PEPPERS = ["", "pepper"];

/** A policy's hasher, and the two hashes that it writes: at a sign-up, and as an upgrade. */
async function writtenUnder(policy, pepper) {
  const hasher = createHasher({ ...policy, ...(pepper && { pepper }) });
  const hashes = [await hasher.hash(PASSWORD)];
  const old = await createHasher({ algorithm: "scrypt", N: 16 }).hash(PASSWORD);
  await hasher.verify(PASSWORD, old, { save: (upgraded) => hashes.push(upgraded) });
  expect(hashes.length).toBe(2);
  return { hasher, hashes };
}

/** Checks that a hasher reads another program's hash, and replaces it only if it is not `current`. */
async function expectToRead(hasher, stored, current = true) {
  const saved = [];
  const logIn = (typed) => hasher.verify(typed, stored, { save: (hash) => saved.push(hash) });
  expect([await logIn(PASSWORD), await logIn("wrong")], stored).toEqual([true, false]);
  expect([hasher.needsRehash(stored), saved.length], stored).toEqual([!current, current ? 0 : 1]);
  return saved[0];
}

const ask = async (program, args, question) =>
  JSON.parse(await succeed(program, args, { input: JSON.stringify(question) }));

describe("PHP", () => {
  const SCRIPT = `[$password, $hashes, $algorithm, $options] = json_decode(fgets(STDIN), true);
    echo json_encode([
      "made" => password_hash($password, $algorithm, $options),
      "read" => array_map(fn($hash) => [
        "verifies" => [password_verify($password, $hash), password_verify("wrong", $hash)],
        "info" => password_get_info($hash),
        "needsRehash" => password_needs_rehash($hash, $algorithm, $options),
      ], $hashes),
    ]);`;
  const php = (...question) => ask("php", ["-r", SCRIPT], question);

  describe.each([
    ["bcrypt", { ...BCRYPT, minor: "y" }, "2y", { cost: 4 }],
    ["argon2id", ARGON2, "argon2id", { memory_cost: 64, time_cost: 2, threads: 1 }],
  ])("on %s", (algoName, policy, algo, options) => {
    test.each(PEPPERS)("with the pepper %j, each takes the other's as current", async (pepper) => {
      const { hasher, hashes } = await writtenUnder(policy, pepper);
      const { made, read } = await php(PASSWORD + pepper, hashes, algo, options);
      const info = { algo, algoName, options };
      expect(read).toEqual(Array(2).fill({ verifies: [true, false], info, needsRehash: false }));
      await expectToRead(hasher, made);
    });
  });

  test("cannot name the algorithm of $2b$, which is why Laravel refuses it", async () => {
    const { hashes } = await writtenUnder(BCRYPT);
    const { read } = await php(PASSWORD, hashes, "2y", { cost: 4 });
    expect(read).toMatchObject(Array(2).fill({ info: { algoName: "unknown" }, needsRehash: true }));
  });
});

test('pgcrypto shares a table under the minor "a", and is false for "b"', async () => {
  const { client } = await DATABASES.PostgreSQL();
  client("CREATE EXTENSION pgcrypto");
  const select = (value) => String(client(`\\encoding UTF8\n\\a\n\\t\nSELECT ${value}`)).trim();
  const accepts = (typed, hash) => select(`crypt('${typed}', '${hash}') = '${hash}'`);
  for (const pepper of PEPPERS) {
    const typed = PASSWORD + pepper;
    const { hasher, hashes } = await writtenUnder({ ...BCRYPT, minor: "a" }, pepper);
    for (const hash of hashes) {
      expect([accepts(typed, hash), accepts("wrong", hash)]).toEqual(["t", "f"]);
    }
    await expectToRead(hasher, select(`crypt('${typed}', gen_salt('bf', 4))`));

    const [usual] = (await writtenUnder({ ...BCRYPT, minor: "b" }, pepper)).hashes;
    expect(accepts(typed, usual)).toBe("f");
    expect(accepts(typed, await expectToRead(hasher, usual, false))).toBe("t");
  }
});

describe.each([
  ["argon2", ARGON2, "Argon2PasswordHasher"],
  ["bcrypt$", BCRYPT, "BCryptPasswordHasher"],
])("Django, under the prefix %s", (prefix, policy, name) => {
  const SCRIPT = `
import json, sys
from django.conf import settings
from django.contrib.auth import hashers

settings.configure(PASSWORD_HASHERS=["django.contrib.auth.hashers.${name}"])
hasher = hashers.get_hasher()
hasher.rounds, hasher.memory_cost, hasher.time_cost, hasher.parallelism = 4, 64, 2, 1
password, hashes = json.load(sys.stdin.buffer)
read = [[hashers.check_password(typed, hash) for typed in (password, "wrong")] for hash in hashes]
print(json.dumps({"made": hashers.make_password(password), "read": read}))`;
  // Debian's packages are for its own Python, which may not be the first on PATH.
  const django = (...question) => ask("/usr/bin/python3", ["-c", SCRIPT], question);

  test.each(PEPPERS)("with the pepper %j, each reads the other's hashes", async (pepper) => {
    const { hasher, hashes } = await writtenUnder({ ...policy, prefix }, pepper);
    const [unmarked] = (await writtenUnder(policy, pepper)).hashes;
    const marked = await expectToRead(hasher, unmarked, false);
    const { made, read } = await django(PASSWORD + pepper, [...hashes, marked, unmarked]);
    expect(read).toEqual([...Array(3).fill([true, false]), [false, false]]);
    // Debian 12's argon2-cffi writes keys of 16 bytes, and a key of under 32 is not current.
    const isShort =
      prefix === "argon2" && Buffer.from(made.split("$").at(-1), "base64").length < 32;
    await expectToRead(hasher, made, !isShort);
  });
});
