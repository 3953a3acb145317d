// One Argon2 call spreads its lanes on each host that can share memory, and that memory is freed.
import { buildSync } from "esbuild";
import { argon2id } from "hash-wasm";
import { expect, inject, onTestFinished, test } from "vitest";
import { bin, folder, succeed } from "../support/process.js";
import { serve } from "../support/serve.js";
import { hostBin } from "./support/app.js";
import { launch } from "./support/browsers.js";

const COSTS = { memoryCost: 131072, timeCost: 2, parallelism: 4 };
const KEY = await argon2id({
  password: "pw",
  salt: new Uint8Array(16),
  memorySize: COSTS.memoryCost,
  iterations: COSTS.timeCost,
  parallelism: COSTS.parallelism,
  hashLength: 32,
  outputType: "binary",
});

/** Its result has the keys of lone calls, which start a second worker only to lend it. */
const APP = `import { configure, hashRaw, stats } from "uniscrypt/argon2";
  export async function lone() {
    const { backend } = configure({ workers: 2 });
    const keys = new Set();
    for (let i = 0; i < 4; i++) {
      keys.add((await hashRaw("pw", { ...${JSON.stringify(COSTS)}, salt: new Uint8Array(16) })).join());
    }
    return { backend, keys: [...keys], workers: stats().workers, mebibytes: stats().bytes >> 20 };
  }`;

const expected = (workers) => ({ backend: "wasm", keys: [KEY.join()], workers, mebibytes: 128 });

test.each([
  ["Node", () => [process.execPath]],
  ["Bun", () => [hostBin("bun")]],
  ["Deno", () => [bin("deno"), "run", "--allow-read"]],
])("on %s, whose resident memory then falls", async (_, command) => {
  const cwd = folder(inject("project"), {
    "main.mjs": `${APP}
      import process from "node:process";
      const result = await lone();
      const before = process.memoryUsage().rss;
      configure({ idleTimeout: 10 });
      const isFreed = () => before - process.memoryUsage().rss > 100 * 2 ** 20;
      for (let i = 0; i < 200 && !isFreed(); i++) await new Promise((go) => setTimeout(go, 50));
      console.log(JSON.stringify({ ...result, isFreed: isFreed() }));`,
  });
  const [program, ...args] = command();
  const output = await succeed(program, [...args, "main.mjs"], { cwd });
  expect(JSON.parse(output)).toEqual({ ...expected(2), isFreed: true });
});

const ISOLATING = {
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-embedder-policy": "require-corp",
};

test.each(["chromium", "firefox"])("in %s, only on a page that is isolated", async (name) => {
  const stdin = { contents: APP, resolveDir: inject("project") };
  const [app] = buildSync({ stdin, bundle: true, globalName: "app", write: false }).outputFiles;
  const body = '<script src="app.js"></script>';
  const pages = { "/plain.html": body, "/isolated.html": { body, headers: ISOLATING } };
  const server = await serve({ ...pages, "/app.js": app.text });
  onTestFinished(server.close);
  const browser = await launch(name);
  onTestFinished(() => browser.close());
  const results = [];
  for (const path of Object.keys(pages)) {
    const page = await browser.newPage();
    await page.goto(server.url + path);
    results.push(await page.evaluate("app.lone()"));
  }
  expect(results).toEqual([expected(1), expected(2)]);
});
