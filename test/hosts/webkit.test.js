import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, inject, onTestFinished, test } from "vitest";
import { passing, suiteOn } from "../conformance/cases.js";
import { serve } from "../support/serve.js";
import { OBSERVE } from "./support/browsers.js";
import { launchWebKit } from "./support/webkit.js";

let browser;

beforeAll(async () => {
  browser = await launchWebKit();
});

afterAll(() => browser?.close());

test.each([
  ["script-src 'self' 'wasm-unsafe-eval'; worker-src blob:", "wasm", true],
  ["script-src 'self'", "js", false],
])("passes the suite under %s", async (policy, backend, workers) => {
  const server = await serve({
    "/index.html": {
      body: '<meta charset="utf-8"><script src="u.js"></script><script src="main.js"></script>',
      headers: { "content-security-policy": policy },
    },
    "/u.js": readFileSync(join(inject("project"), "node_modules/uniscrypt/dist/uniscrypt.min.js")),
    "/main.js": `${OBSERVE} window.result = ${suiteOn("uniscrypt")}.then(observed)`,
  });
  onTestFinished(server.close);
  expect(await browser.evaluate(`${server.url}/index.html`, "window.result")).toEqual({
    ...passing(backend),
    workers,
  });
});
