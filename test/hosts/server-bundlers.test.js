// Programs for Node that go through a bundler, or a test runner's own resolver.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readFileSync, rmSync } from "node:fs";
import { delimiter, join } from "node:path";
import commonjs from "@rollup/plugin-commonjs";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import { build } from "esbuild";
import { rollup } from "rollup";
import { describe, expect, inject, onTestFinished, test, vi } from "vitest";
import webpack from "webpack";
import { bin, folder, run, succeed } from "../support/process.js";
import { serve } from "../support/serve.js";
import { appWith, hostBin, NEWEST, NEWEST_BIN } from "./support/app.js";

const IMPORTS = `import { configure, hash } from "uniscrypt";
  import { verifyAndUpgrade } from "uniscrypt/migrate";
  export async function check() {
    const { valid } = await verifyAndUpgrade("a", await hash("a", { N: 8192 }), { N: 16 });
    return [valid, configure().backend].join();
  }`;

/** A setting made through `require` shows through `import` only if the two have one engine. */
const BOTH = {
  "set.cjs": 'exports.set = () => require("uniscrypt").configure({ maxQueue: 7 });',
  "both.mjs": `import { configure } from "uniscrypt";
    import required from "./set.cjs";
    export function check() {
      required.set();
      return [configure().maxQueue, configure().backend].join();
    }`,
};

const FILES = {
  ...BOTH,
  "imports.mjs": IMPORTS,
  "print-imports.mjs": 'import { check } from "./imports.mjs"; check().then(console.log);',
  "print-both.mjs": 'import { check } from "./both.mjs"; console.log(check());',
  "only-scrypt.mjs": 'import { scrypt } from "uniscrypt"; console.log(scrypt);',
};

async function byRollup(input, file, ...plugins) {
  const resolve = nodeResolve({ exportConditions: ["node"], preferBuiltins: true });
  await (await rollup({ input, plugins: [resolve, ...plugins] })).write({ file });
}

/** Each bundles `input` for Node, and writes `file`. */
const BUNDLERS = {
  Rollup: (input, file) => byRollup(input, file, commonjs()),
  esbuild: (input, outfile) =>
    build({ entryPoints: [input], outfile, bundle: true, platform: "node", format: "esm" }),
  webpack: (entry, file) =>
    new Promise((resolve, reject) => {
      const output = { path: join(file, ".."), filename: "out.cjs" };
      webpack({ entry, output, target: "node", mode: "production" }, (error, stats) =>
        error || stats.hasErrors() ? reject(error ?? new Error(`${stats}`)) : resolve(),
      );
    }),
};

async function bundled(bundler, entry, name = "out.mjs") {
  const cwd = folder(inject("project"), FILES);
  await bundler(join(cwd, entry), join(cwd, name));
  return join(cwd, name);
}

const printed = async (file) => (await succeed(process.execPath, [await file])).trim();

function app(files, parent) {
  const cwd = appWith(join(inject("project"), "node_modules/uniscrypt"), files, parent);
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  return cwd;
}

test("Rollup needs no CommonJS plugin", async () => {
  expect(await printed(bundled(byRollup, "print-imports.mjs"))).toBe("true,wasm");
});

describe.each(Object.keys(BUNDLERS))("%s", (name) => {
  const out = name === "webpack" ? "out.cjs" : "out.mjs";

  test("gives import and require one engine", async () => {
    expect(await printed(bundled(BUNDLERS[name], "print-both.mjs", out))).toBe("7,wasm");
  });

  test("leaves out what is not imported", async () => {
    const code = readFileSync(await bundled(BUNDLERS[name], "only-scrypt.mjs", out), "utf8");
    expect(/max-consecutive|c2NyeXB0/.exec(code)?.[0]).toBeUndefined();
  });
});

test.each([[["uniscrypt"]], [[]]])("Vite's dev server, with noExternal %j", async (noExternal) => {
  const serving = `import { createServer } from "vite";
    const server = { middlewareMode: true, ws: false, watch: null };
    const vite = await createServer({ server, ssr: ${JSON.stringify({ noExternal })}, logLevel: "error" });
    console.log(await (await vite.ssrLoadModule("/imports.mjs")).check());
    await vite.close();`;
  const cwd = app({ ...FILES, "serve.mjs": serving });
  expect(await succeed(process.execPath, ["serve.mjs"], { cwd })).toBe("true,wasm\n");
});

const ONE_ENGINE = `import { check } from "./both.mjs";
  test("one engine", () => expect(check()).toBe("7,wasm"));`;

test.each([
  ["Vitest", bin("vitest"), ["run", "--globals"]],
  ["Vitest in jsdom", bin("vitest"), ["run", "--globals", "--environment=jsdom"]],
  ["Jest", hostBin("jest"), ["--no-cache", "--testRegex=test.mjs"]],
])("%s gives import and require one engine", async (_, program, args) => {
  const cwd = app({ ...BOTH, "a.test.mjs": ONE_ENGINE, "vitest.config.mjs": "export default {};" });
  const env = { NODE_OPTIONS: "--experimental-vm-modules" };
  const { stdout, stderr } = await run(program, args, { cwd, env });
  expect(stdout + stderr).toMatch(/Tests:? +1 passed/);
});

test("Nuxt's server for Node runs away from the app that it was built in", async () => {
  const files = {
    "package.json": '{ "name": "app", "type": "module" }',
    "imports.mjs": IMPORTS,
    "nuxt.config.js": 'export default defineNuxtConfig({ compatibilityDate: "2026-04-01" });',
    "server/api/check.js": `import { check } from "../../imports.mjs";
      export default defineEventHandler(check);`,
  };
  const cwd = app(files, NEWEST);
  const env = { PATH: NEWEST_BIN + delimiter + process.env.PATH, NUXT_TELEMETRY_DISABLED: "1" };
  await succeed(join(NEWEST_BIN, "nuxt"), ["build"], { cwd, env });
  const away = folder(inject("scratch"));
  cpSync(join(cwd, ".output"), away, { recursive: true, dereference: true });

  // The server cannot pick a free port by itself.
  const { url, close } = await serve({});
  close();
  const server = spawn(join(NEWEST_BIN, "node"), [join(away, "server/index.mjs")], {
    env: { HOST: "127.0.0.1", PORT: new URL(url).port },
    stdio: "ignore",
  });
  onTestFinished(() => server.kill("SIGKILL") && once(server, "exit"));
  const response = await vi.waitFor(() => fetch(`${url}/api/check`), 30_000);
  expect(await response.text()).toBe("true,wasm");
});
