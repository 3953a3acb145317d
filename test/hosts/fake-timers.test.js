// A user's own tests, under the last two major versions of each runner, and under its fake timers.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, onTestFinished, test } from "vitest";
import { ENTRIES } from "../../build/entries.ts";
import { vectors } from "../support/helpers.js";
import { run } from "../support/process.js";
import { appWith } from "./support/app.js";
import { jest, vitest } from "./support/runners.js";

const [old] = vectors("stored-hashes-other");

const NAMES = Object.keys(ENTRIES).map((entry) => `uniscrypt/${entry}`.replace("/index", ""));

/** A test file for each time at which the timers may be faked. */
function suites(extension, header, timers, load) {
  const suite = (before, after) => `${header}
    test("calls settle", async () => {
      ${before}
      const u = ${load};
      const migrate = ${load.replace("uniscrypt", "uniscrypt/migrate")};
      const entries = [${NAMES.map((name) => load.replace("uniscrypt", name))}];
      ${after}
      for (const entry of entries) expect(Object.keys(entry)).not.toEqual([]);
      for (const entry of [${["bcrypt", "argon2"].map((name) => load.replace("uniscrypt", `uniscrypt/${name}`))}]) {
        expect(entry.backend()).toBe("wasm");
      }
      expect(await u.hashPassword("test123")).toMatch(/^90cc4aa71d17e314/);
      const stored = await u.hash("a", { N: 8192 });
      ${timers}.runAllTimers();
      u.configure({ workers: 0 });
      expect(await u.verify("a", stored)).toBe(true);
      expect((await migrate.verifyAndUpgrade("${old.password}", "${old.hash}", { N: 16 })).valid).toBe(true);
      const pending = u.hashPassword("test123");
      ${timers}.useRealTimers();
      expect(await u.hashPassword("test123")).toBe(await pending);
      expect(u.engine()).toBe("wasm-simd");
    }, 60000);`;
  const fake = `${timers}.useFakeTimers();`;
  return {
    [`before.test.${extension}`]: suite(fake, ""),
    [`after.test.${extension}`]: suite("", fake),
  };
}

const JEST = suites("js", "", "jest", 'require("uniscrypt")');
const VITEST = {
  ...suites("mjs", 'import { expect, test, vi } from "vitest";', "vi", 'await import("uniscrypt")'),
  "vitest.config.mjs": "export default {};",
};

test.each(
  ["node", "jsdom"].flatMap((environment) => [
    [`Jest 29 in ${environment}`, jest(29, environment), JEST],
    [`Jest 30 in ${environment}`, jest(30, environment), JEST],
    [`Vitest 4 in ${environment}`, vitest(4, environment), VITEST],
    [`Vitest 5 in ${environment}`, vitest(5, environment), VITEST],
  ]),
)("%s", async (_, command, files) => {
  const cwd = appWith(join(inject("project"), "node_modules/uniscrypt"), files);
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const { code, stdout, stderr } = await run(...command, { cwd });
  expect(stdout + stderr).toMatch(/Tests:? +2 passed/);
  expect(stdout + stderr).not.toMatch(/did not exit|torn down/);
  expect(code).toBe(0);
});

test("Jest can spy on what require returns", async () => {
  const cwd = appWith(join(inject("project"), "node_modules/uniscrypt"), {
    "login.js": 'const u = require("uniscrypt"); exports.logIn = (...args) => u.verify(...args);',
    "a.test.js": `const u = require("uniscrypt");
      test("spies", async () => {
        jest.spyOn(u, "verify").mockResolvedValue("spied");
        expect(await require("./login.js").logIn("a", "b")).toBe("spied");
        expect(u.engine()).toBe("wasm-simd");
      });`,
  });
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const { code, stderr } = await run(...jest(30, "node"), { cwd });
  expect([code, stderr]).toEqual([0, expect.stringMatching(/Tests: +1 passed/)]);
});
