// A TypeScript project on Jest 29 and `bcrypt`, before and after it changes its import.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, onTestFinished, test } from "vitest";
import { run } from "../support/process.js";
import { appWith, HOSTS } from "./support/app.js";
import { jest } from "./support/runners.js";

/** The settings that such projects have, under which TypeScript does not read `exports`. */
const SETTINGS = {
  "tsconfig.json": JSON.stringify({
    compilerOptions: {
      strict: true,
      target: "es2020",
      module: "commonjs",
      esModuleInterop: true,
      skipLibCheck: true,
      types: ["jest", "node"],
    },
  }),
  "jest.config.js": `module.exports = {
    transform: { "[.]ts$": ["ts-jest", { compiler: ${JSON.stringify(join(HOSTS, "node_modules/typescript5.9"))} }] },
  };`,
};

const project = (name) => ({
  ...SETTINGS,
  "users.ts": `import bcrypt from "${name}";
    import { compare } from "${name}";
    export const register = (password: string): Promise<string> => bcrypt.hash(password, 4);
    export const logIn = (password: string, stored: string): Promise<boolean> => compare(password, stored);`,
  "users.test.ts": `import bcrypt from "${name}";
    import { logIn, register } from "./users";
    afterEach(() => jest.restoreAllMocks());
    test("logs in", async () => {
      const stored = await register("a");
      expect([await logIn("a", stored), await logIn("b", stored)]).toEqual([true, false]);
      expect(bcrypt.getRounds(stored)).toBe(4);
    });
    test("is spied on", async () => {
      jest.spyOn(bcrypt, "hash").mockImplementation((p: string | Buffer, s: string | number) => Promise.resolve(p + ":" + s));
      jest.spyOn(bcrypt, "compare").mockImplementation(async () => true);
      expect([await register("a"), await logIn("a", "b")]).toEqual(["a:4", true]);
    });`,
  "mocked.test.ts": `import * as bcrypt from "${name}";
    import { register } from "./users";
    jest.mock("${name}");
    test("is mocked whole", async () => {
      (bcrypt.hash as jest.Mock).mockResolvedValue("mocked");
      expect(await register("a")).toBe("mocked");
    });`,
});

const BCRYPTJS_TYPES = `import bcrypt, { type Callback, type ProgressCallback, type RandomFallback } from "uniscrypt/bcrypt";
  test("has bcryptjs's types", (done) => {
    const random: RandomFallback = (length) => Array(length).fill(4);
    const progress: ProgressCallback = (fraction) => void fraction.toFixed();
    const callback: Callback<string> = (error, stored) => {
      expect([error ?? null, stored?.length, bcrypt.backend()]).toEqual([null, 60, "wasm"]);
      done();
    };
    bcrypt.setRandomFallback(random);
    bcrypt.hash("a", 4, callback, progress);
  });`;

test.each([
  ["bcrypt", {}, 3],
  ["uniscrypt/bcrypt", { "types.test.ts": BCRYPTJS_TYPES }, 4],
])("its tests pass on %s", async (name, more, count) => {
  const library = join(inject("project"), "node_modules/uniscrypt");
  const cwd = appWith(library, { ...project(name), ...more });
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const { code, stderr } = await run(...jest(29, "node"), { cwd });
  expect(stderr).toMatch(new RegExp(`Tests: +${count} passed, ${count} total`));
  expect(code, stderr).toBe(0);
});
