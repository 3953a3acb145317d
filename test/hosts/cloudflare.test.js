// Apps for Cloudflare Workers, built by their own tools. Each makes its first call inside a request.
import { readFileSync, rmSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, inject, onTestFinished, test } from "vitest";
import { CHECK_ENTRIES, entriesOn } from "../conformance/entries.js";
import { succeed } from "../support/process.js";
import { appWith, NEWEST, NEWEST_BIN } from "./support/app.js";

const CHECK = `import { configure, hash, verify } from "uniscrypt";
  import { scryptAsync } from "uniscrypt/noble";
  ${CHECK_ENTRIES}
  export async function check() {
    const valid = await verify("a", await hash("a", { N: 4096 }));
    const [first] = await scryptAsync("", "", { N: 16, r: 1, p: 1 });
    return { valid, first, backend: configure().backend, entries: await checkEntries() };
  }`;

const WORKER = `import { check } from "./check.js";
  export default { fetch: async () => Response.json(await check()) };`;

/** Serves a Worker as `wrangler dev` does, and saves its answer. */
const ASK = `import { writeFileSync } from "node:fs";
  import { unstable_startWorker } from "wrangler";
  const dev = { server: { hostname: "127.0.0.1", port: 0 }, inspector: false, watch: false, logLevel: "error" };
  const worker = await unstable_startWorker({ config: process.argv[2], dev });
  writeFileSync("answer.json", await (await worker.fetch("http://localhost/api/check")).text());
  await worker.dispose();`;

/** Builds an app with `build`, if it has such a step, and resolves to what its Worker answers. */
async function answerOf(files, build, config) {
  const library = join(inject("project"), "node_modules/uniscrypt");
  const common = { "package.json": '{ "name": "app", "type": "module" }', "check.js": CHECK };
  const cwd = appWith(library, { ...common, "ask.js": ASK, ...files }, NEWEST);
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const env = {
    PATH: NEWEST_BIN + delimiter + process.env.PATH,
    XDG_CONFIG_HOME: cwd,
    CLOUDFLARE_CF_FETCH_ENABLED: "false",
    WRANGLER_SEND_METRICS: "false",
    WRANGLER_HIDE_BANNER: "true",
    NUXT_TELEMETRY_DISABLED: "1",
  };
  if (build) await succeed(join(NEWEST_BIN, build), ["build"], { cwd, env });
  await succeed(join(NEWEST_BIN, "node"), ["ask.js", config], { cwd, env, timeout: 60_000 });
  return JSON.parse(readFileSync(join(cwd, "answer.json")));
}

const on = (backend) => ({
  valid: true,
  first: 119,
  backend,
  entries: entriesOn(backend === "wasm" ? "wasm" : "js", backend),
});

// From 2025-06-01, workerd compiles WebAssembly at module scope. It never does in a request.
const SETTINGS = [
  ["2025-01-01", []],
  ["2025-01-01", ["nodejs_compat"]],
  ["2026-04-01", []],
  ["2026-04-01", ["nodejs_compat"]],
];

const workerApp = (compatibility_date, compatibility_flags) => ({
  "worker.js": WORKER,
  "wrangler.json": JSON.stringify({
    name: "app",
    main: "worker.js",
    compatibility_date,
    compatibility_flags,
  }),
});

test.each(SETTINGS)("Wrangler at %s with %j", async (...settings) => {
  expect(await answerOf(workerApp(...settings), undefined, "wrangler.json")).toEqual(on("wasm"));
});

test.each(SETTINGS)("the Vite plugin at %s with %j", async (...settings) => {
  const files = {
    ...workerApp(...settings),
    "vite.config.js": `import { cloudflare } from "@cloudflare/vite-plugin";
      export default { plugins: [cloudflare()] };`,
  };
  expect(await answerOf(files, "vite", "dist/app/wrangler.json")).toEqual(on("wasm"));
});

test.each([
  [{}, "native"],
  [{ experimental: { wasm: true } }, "wasm"],
])("Nuxt's cloudflare_module preset with %j runs on %s", async (options, backend) => {
  const cloudflare = { deployConfig: true, nodeCompat: true };
  const nitro = { preset: "cloudflare_module", cloudflare, ...options };
  const config = { compatibilityDate: "2026-04-01", nitro };
  const files = {
    "nuxt.config.js": `export default defineNuxtConfig(${JSON.stringify(config)});`,
    "server/api/check.js": `import { check } from "../../check.js";
      export default defineEventHandler(check);`,
  };
  expect(await answerOf(files, "nuxt", ".output/server/wrangler.json")).toEqual(on(backend));
});
