import { beforeAll, expect, inject, test } from "vitest";
import { reference } from "../support/helpers.js";
import { folder, succeed } from "../support/process.js";
import { passing, suiteOn } from "./cases.js";
import { CHECK_ENTRIES, entriesOn } from "./entries.js";
import { checkHashersBy, hashersOn } from "./hasher.js";

/** Declares the tests of a runtime like Node. `find` resolves to its command line. */
export function testRuntime(find, cases = "usual") {
  let runModule;
  beforeAll(async () => {
    const [program, ...args] = await find();
    runModule = async (source) => {
      const cwd = folder(inject("project"), {
        "main.mjs": `import * as u from "uniscrypt"; ${source}`,
      });
      return JSON.parse(await succeed(program, [...args, "main.mjs"], { cwd }));
    };
  });

  test.each([
    ["wasm", cases, ""],
    ["native", "few", "WebAssembly.Module = undefined;"],
  ])("passes the conformance suite on %s", async (backend, size, before) => {
    const source = `${before} console.log(JSON.stringify(await ${suiteOn("u", size)}))`;
    expect(await runModule(source)).toEqual(passing(backend, size));
  });

  test.each([
    ["wasm", "wasm", ""],
    ["js", "native", "WebAssembly.Module = undefined;"],
  ])("runs bcrypt, Argon2 and the hasher on %s", async (backend, scryptBackend, before) => {
    const source = `${CHECK_ENTRIES} ${before} console.log(JSON.stringify(await checkEntries()))`;
    expect(await runModule(source)).toEqual(entriesOn(backend, scryptBackend));
  });

  test("runs the hasher by require", async () => {
    const load = `import { createRequire } from "node:module";
      const hasherEntry = createRequire(import.meta.url)("uniscrypt/hasher");`;
    const source = `${checkHashersBy(load)} console.log(JSON.stringify(await checkHashers()))`;
    expect(await runModule(source)).toEqual(hashersOn("wasm"));
  });

  test("checks bcrypt and Argon2 off the calling thread", async () => {
    // Once the kernels are checked, this thread's memory can no longer be read.
    const source = `import bcrypt from "uniscrypt/bcrypt";
      import argon2 from "uniscrypt/argon2";
      import { verifyAndUpgrade } from "uniscrypt/migrate";
      const hashes = [bcrypt.hashSync("a", 8), argon2.hashSync("a", { memoryCost: 8192 })];
      // A process's first call, and each kernel's, checks one form and starts no worker.
      for (const _ of [1, 2]) await u.hashPassword("a");
      [bcrypt.compareSync("a", hashes[0]), argon2.verifySync(hashes[1], "a")];
      Object.defineProperty(WebAssembly.Memory.prototype, "buffer", { get: () => process.exit(3) });
      const logIn = (hash) => verifyAndUpgrade("a", hash, { p: 1, previous: { argon2: true }, onProgress() {} });
      console.log(JSON.stringify([(await logIn(hashes[0])).valid, (await logIn(hashes[1])).valid]));`;
    expect(await runModule(source)).toEqual([true, true]);
  });

  test("works off the calling thread, and ends when its calls are done and not before", async () => {
    // Nothing is awaited at the top level, so only the library can keep the process alive. Its
    // idle checks are put off, so a worker or a timer that held the process would hold it for ever.
    const source = `const { getBuiltinModule } = process;
      const timers = getBuiltinModule("timers");
      const never = { setTimeout: (callback) => timers.setTimeout(callback, 1e9) };
      process.getBuiltinModule = (name) => (name === "timers" ? never : getBuiltinModule(name));
      u.syncScrypt("a", "b", 2, 1, 1, 1);
      WebAssembly.Memory.prototype.grow = undefined;
      const derive = (options) => u.scrypt("a", "b", 2 ** 14, 8, 3, 4, options);
      derive({ onProgress: (f) => f > 0.2 })
        .catch(() => derive())
        .then(() => derive())
        .then((key) => console.log(JSON.stringify([...key])));`;
    expect(Buffer.from(await runModule(source)).toString("hex")).toBe(
      reference("a", "b", 2 ** 14, 8, 3, 4),
    );
  });

  test("with no workers, lets a timer abort a call midway", async () => {
    const source = `u.configure({ workers: 0 });
      const controller = new AbortController();
      const onProgress = (f) => void (f > 0.01 && setTimeout(() => controller.abort("stopped")));
      const options = { signal: controller.signal, onProgress };
      console.log(JSON.stringify(await u.scrypt("a", "b", 2 ** 14, 8, 8, 4, options).catch(String)));`;
    expect(await runModule(source)).toBe("stopped");
  });
}
