import { describe, expect, test, vi } from "vitest";
import { fault, hex, reference, vectors } from "../support/helpers.js";
import { BACKENDS, freshLibrary } from "../support/library.js";
import { refuse, watchWorkers } from "../support/workers.js";

describe("a failed allocation", () => {
  test.each(BACKENDS)("is a clear error on %s, and the next call works", async (backend) => {
    const { scrypt, syncScrypt } = await freshLibrary(backend);
    const huge = ["a", "b", 2 ** 23, 8, 1, 32, { maxmem: Infinity }];
    const small = ["a", "b", 2 ** 12, 8, 1, 32];
    expect(() => syncScrypt(...huge)).toThrow(fault("OUT_OF_MEMORY", /lower N/));
    await expect(scrypt(...huge)).rejects.toThrow(fault("OUT_OF_MEMORY", /lower N/));
    expect(hex(syncScrypt(...small))).toBe(reference(...small));
    expect(hex(await scrypt(...small))).toBe(reference(...small));
  });
});

describe("secrets", () => {
  const SECRET = "hunter2-hunter2";

  test("no buffer still holds the password, its blocks or its key once a call has ended", async () => {
    watchWorkers({ script: refuse });
    const library = await freshLibrary();
    const { verifyAndUpgrade, pbkdf2 } = await import("../../src/migrate/index.ts");
    const cost = { N: 4096, r: 8, p: 2 };
    const stored = library.hashSync(SECRET, cost);
    const needles = [
      Buffer.from(SECRET),
      Buffer.from(reference(SECRET, "salt", 4096, 8, 2, 16), "hex"),
    ];

    const made = [];
    const Real = Uint8Array;
    const track = (bytes) => made.push(bytes) && bytes;
    const slice = vi.spyOn(Real.prototype, "slice").mockImplementation(function (...range) {
      return track(new Real(this.subarray(...range)));
    });
    vi.stubGlobal(
      "Uint8Array",
      new Proxy(Real, { construct: (_, args) => track(new Real(...args)) }),
    );
    const args = [SECRET, "salt", 4096, 8, 2, 16];
    const calls = [
      () => library.syncScrypt(...args).fill(0),
      async () => (await library.scrypt(...args)).fill(0),
      () => library.scrypt(...args, (f) => f > 0.3),
      () => library.scrypt(...args, (f) => f === 1),
      () => library.syncScrypt(SECRET, null, 16, 1, 1, 16),
      () => library.syncScrypt([...Buffer.from(SECRET), -1], "", 16, 1, 1, 16),
      () => library.hashPassword(SECRET),
      () => library.hash("a", { ...cost, pepper: SECRET }),
      () => library.verify(SECRET, stored),
      () => library.verify(SECRET, "malformed"),
      () => library.getPassword(SECRET, "a", "b"),
      () => library.getPasswordAsync(SECRET, "a", "b", { rules: "minlength: 8" }),
      () => verifyAndUpgrade(SECRET, stored, { N: 16, pepper: SECRET }),
      () => verifyAndUpgrade(SECRET, vectors("stored-hashes-other")[7].hash),
      () => library.verify(SECRET, null, cost),
      () => verifyAndUpgrade(SECRET, null, { ...cost, previous: { peppers: [SECRET] } }),
      ...[0, 10, 11].map(
        (i) => () =>
          verifyAndUpgrade(`${SECRET}'`, vectors("other-algorithms")[i].hash, {
            previous: { argon2: true },
          }),
      ),
      () => library.verify(`${SECRET}e\u0301`, stored),
      () =>
        verifyAndUpgrade(SECRET, `salt:${"ab".repeat(16)}`, {
          N: 16,
          previous: {
            layouts: [
              { shape: "<salt:text>:<key:hex>", algorithm: "md5", input: "<salt><password>" },
            ],
          },
        }),
      ...["hmac-md5", "pbkdf2-md5"].map((algorithm) => () => {
        const templates = {
          input: "<hex(md5(latin1(password), secret))>",
          saltInput: "<secret><password>",
        };
        const layouts = [{ shape: "<key:hex>", algorithm, iterations: 2, ...templates }];
        return verifyAndUpgrade(SECRET, "ab".repeat(16), {
          N: 16,
          previous: { layouts, secret: SECRET },
        });
      }),
      () => pbkdf2(SECRET, "pepper", 2, 16, "sha1"),
    ];
    const leaks = [];
    for (const call of calls) {
      await Promise.resolve()
        .then(call)
        .catch(() => {});
      const buffers = new Set(made.splice(0).map(({ buffer }) => buffer));
      expect(buffers.size).toBeGreaterThan(0);
      // Blocks are the only buffers of whole KiB. The kernel's memory has tests of its own.
      const leaking = (bytes) =>
        bytes.length % 1024 === 0 ? bytes.some(Boolean) : needles.some((n) => bytes.includes(n));
      const ours = [...buffers].filter(({ byteLength }) => byteLength > 0 && byteLength < 65536);
      if (ours.some((buffer) => leaking(Buffer.from(buffer)))) leaks.push(`${call}`);
    }
    slice.mockRestore();
    expect(leaks).toEqual([]);
  });

  test("no error holds a password or a pepper, wherever it was put", async () => {
    const u = await freshLibrary();
    const { verifyAndUpgrade, pbkdf2 } = await import("../../src/migrate/index.ts");
    const valid = [
      [u.scrypt, ["a", "b", 2, 1, 1, 1, {}]],
      [u.getPassword, ["a", "b", "c", {}]],
      [u.getHashId, ["a", {}]],
      [u.hash, ["a", { N: 2 }]],
      [u.verify, ["a", "$2b$", {}]],
      [u.parse, ["a", {}]],
      [verifyAndUpgrade, ["a", "$argon2id$", {}]],
      [pbkdf2, ["a", "b", 1, 1, "sha1"]],
    ];
    const options =
      "N r hashlength format normalize strict maxmem length letters legacy signal previous";
    const values = [
      SECRET,
      [SECRET],
      `${SECRET}\ud800`,
      SECRET.repeat(80_000),
      { pepper: [SECRET] },
      ...options
        .split(" ")
        .flatMap((name) => [{ [name]: SECRET }, { [name]: SECRET, pepper: SECRET }]),
    ];
    const errors = [];
    for (const [call, args] of valid) {
      for (const index of args.keys()) {
        for (const value of values) {
          await (async () => call(...args.with(index, value)))().catch((error) =>
            errors.push(error),
          );
        }
      }
    }
    expect(errors.length).toBeGreaterThan(500);
    for (const error of errors) {
      expect(error).toBeInstanceOf(u.UniscryptError);
      expect(error.stack + JSON.stringify(error)).not.toContain("hunter2");
    }
  });
});
