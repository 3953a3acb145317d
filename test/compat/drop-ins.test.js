// What real programs do with bcrypt and Argon2 that their manuals do not describe.
import * as rust from "@node-rs/argon2";
import nativeArgon2 from "argon2";
import native from "bcrypt";
import js from "bcryptjs";
import sodium from "sodium-native";
import { describe, expect, inject, test } from "vitest";
import argon2 from "../../src/compat/argon2/index.ts";
import bcrypt from "../../src/compat/bcrypt/index.ts";
import { fault } from "../support/helpers.js";
import { newLibrary, watchKernels, watchWarnings } from "../support/library.js";
import { node } from "../support/process.js";

const REAL = native.hashSync("pw", 7);
const LOW = { memoryCost: 64, timeCost: 1, parallelism: 1 };

describe.each(["compare", "compareSync"])("bcrypt's %s", (name) => {
  async function slicesFor(hash) {
    const { slices } = watchKernels();
    newLibrary().configure({ workers: 0 });
    expect(await bcrypt[name]("wrong", hash)).toBe(false);
    return slices.length;
  }

  test.each([
    ["a real hash", REAL],
    ["a salt alone", REAL.slice(0, 29)],
    ["a short key", REAL.slice(0, -3)],
    ["a long key", `${REAL}extra`],
    ["words", "$2b$07$invalidsaltinvalidsaltinvalidhashinvalidhash"],
    ["words that are no base64", "$2a$07$dummy_hash-for timing attacks!\n"],
  ])("does the whole work on %s", async (_, hash) => {
    expect(await slicesFor(hash)).toBe(4);
  });

  test.each([
    ["too short a salt", REAL.slice(0, 28)],
    ["a cost over the limit", "$2b$31$invalidsaltinvalidsaltinvalid"],
    ["too low a cost", REAL.replace("07", "03")],
  ])("is false at once on %s", async (_, hash) => {
    expect(await slicesFor(hash)).toBe(0);
  });

  test("ignores NULs after a hash, as bcrypt does, and nothing else", async () => {
    expect(native.compareSync("pw", `${REAL}\0\0\0`)).toBe(true);
    const ends = ["\0", "\0".repeat(195), "x", "\n", "\0x"];
    const results = await Promise.all(ends.map((end) => bcrypt[name]("pw", REAL + end)));
    expect(results).toEqual([true, true, false, false, false]);
  });
});

test.each([17, 256, 260, 1024, 2 ** 32 + 4, Infinity, -1, -252])(
  "a cost of %d never becomes a low one",
  async (cost) => {
    const refused = fault("LIMIT_EXCEEDED", /4 to 16/);
    await expect(bcrypt.hash("pw", cost)).rejects.toThrow(refused);
    expect(() => bcrypt.hashSync("pw", cost)).toThrow(refused);
    expect(() => bcrypt.hashSync("pw", bcrypt.genSaltSync(cost))).toThrow(refused);
  },
);

test('genSalt takes the minor "y"', async () => {
  const hash = await bcrypt.hash("pw", await bcrypt.genSalt(4, "y"));
  expect([hash.slice(0, 7), js.compareSync("pw", hash)]).toEqual(["$2y$04$", true]);
});

test.each([
  [260, "a", /modulo 256.*other software/, false],
  [260, "b", /first 72 bytes/, true],
  [400, "a", /first 72 bytes/, true],
])("the warning for %i bytes under $2%s$ is true", (length, minor, words, othersAccept) => {
  const warnings = watchWarnings();
  const password = Array.from({ length }, (_, i) => "abcdefg"[i % 7]).join("");
  const hash = bcrypt.hashSync(password, bcrypt.genSaltSync(4, minor));
  expect(warnings).toEqual([expect.stringMatching(words)]);
  expect([native.compareSync(password, hash), js.compareSync(password, hash)]).toEqual([
    true,
    othersAccept,
  ]);
});

test.each([
  'bcrypt.hash("pw", 4, fail)',
  'bcrypt.hash("pw", "bad salt", fail)',
  'bcrypt.compare("pw", "", fail)',
  "bcrypt.genSalt(fail)",
  'scrypt("pw", "salt", 8, { N: 2 }, fail)',
])("an exception in the callback of %s is uncaught", async (call) => {
  const script = `import bcrypt from "uniscrypt/bcrypt";
    import { scrypt } from "uniscrypt/node";
    process.on("unhandledRejection", () => console.log("unhandled rejection"));
    process.on("uncaughtException", (error, origin) => console.log(origin, error.message));
    const fail = () => { throw new Error("mine"); };
    ${call};`;
  expect(await node(script, { cwd: inject("project") })).toBe("uncaughtException mine\n");
});

describe("Argon2", () => {
  test.each([10, "10", native.genSaltSync()])("ignores bcrypt's %s, and says so", async (left) => {
    const warnings = watchWarnings();
    const hash = await argon2.hash("pw", left);
    expect(hash).toMatch(/^\$argon2id\$v=19\$m=65536,t=3,p=4\$/);
    expect(await nativeArgon2.verify(hash, "pw")).toBe(true);
    expect(warnings).toEqual([expect.stringMatching(/bcrypt.*ignored/)]);
  });

  test("takes no other text for options, since it may be meant as a salt", async () => {
    await expect(argon2.hashRaw("pw", "my salt")).rejects.toThrow(fault("INVALID_ARGUMENT"));
  });

  test("reads libsodium's whole buffer, as bytes or as text", async () => {
    const buffer = Buffer.alloc(sodium.crypto_pwhash_STRBYTES);
    sodium.crypto_pwhash_str(buffer, Buffer.from("pw"), 2, 65536);
    expect(await argon2.verify(buffer, "pw")).toBe(true);
    expect(argon2.verifySync(buffer.toString(), "wrong")).toBe(false);
    expect(argon2.needsRehash(buffer.toString(), { ...LOW, timeCost: 2 })).toBe(false);
  });

  test("leaves a keyid out of the key, as both packages do", async () => {
    const hash = (await nativeArgon2.hash("pw", LOW)).replace("p=1", "p=1,keyid=AQID");
    const verdicts = [nativeArgon2, rust, argon2].map((each) => each.verify(hash, "pw"));
    expect(await Promise.all(verdicts)).toEqual([true, true, true]);
  });

  // Bun 1.2.21 made it, with the options in its manual.
  const FROM_BUN =
    "$argon2id$v=19$m=4,t=3,p=1$smyEUCSHrOiTsMhQTISW4VK2SwiQ5CC5wR2Tm41kFoE$5kywYNwNYSwUbZ3U8EFnEXHDnFcy5mJlnyf+olZpJ/E";

  test("reads memory under 8 KiB a lane, and never writes it", async () => {
    expect(await argon2.verify(FROM_BUN, "pw")).toBe(true);
    expect(await argon2.verify(FROM_BUN.replace("m=4", "m=8"), "pw")).toBe(false);
    expect(argon2.needsRehash(FROM_BUN)).toBe(true);
    await expect(argon2.hash("pw", { ...LOW, memoryCost: 4 })).rejects.toThrow(/memoryCost/);
  });

  test.each(["m=0,t=3,p=1", "m=1,t=4194304,p=1", "m=4,t=1,p=100000", "t=3,p=1,keyid=AA"])(
    "does not take %s for such a hash",
    async (costs) => {
      const hash = FROM_BUN.replace("m=4,t=3,p=1", costs);
      await expect(argon2.verify(hash, "pw")).rejects.toThrow(fault("MALFORMED_HASH"));
    },
  );
});
