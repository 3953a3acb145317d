import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, onTestFinished, test } from "vitest";
import { passing, suiteOn } from "../conformance/cases.js";
import { folder } from "../support/process.js";
import { launch } from "./support/browsers.js";

test.each([
  ["js", "script-src 'self'"],
  ["wasm", "script-src 'self' 'wasm-unsafe-eval'"],
])("a Manifest V3 extension runs on %s under %s", async (backend, policy) => {
  const manifest = {
    manifest_version: 3,
    name: "test",
    version: "1",
    background: { service_worker: "background.js" },
    // The first policy is the default.
    ...(backend === "wasm" && { content_security_policy: { extension_pages: policy } }),
  };
  const extension = folder(inject("scratch"), {
    "manifest.json": JSON.stringify(manifest),
    "u.js": readFileSync(join(inject("project"), "node_modules/uniscrypt/dist/uniscrypt.min.js")),
    "main.js": `self.result = ${suiteOn("uniscrypt", "few")};`,
    "background.js": 'importScripts("u.js", "main.js");',
    "page.html":
      '<meta charset="utf-8"><script src="u.js"></script><script src="main.js"></script>',
  });
  const browser = await launch("chromium", { pipe: true, enableExtensions: true });
  onTestFinished(() => browser.close());
  const id = await browser.installExtension(extension);

  const target = await browser.waitForTarget((t) => t.url().endsWith(`${id}/background.js`));
  const worker = await target.worker();
  await expect
    .poll(() => worker.evaluate("self.result"), { timeout: 60_000 })
    .toEqual(passing(backend, "few"));

  const page = await browser.newPage();
  await page.goto(`chrome-extension://${id}/page.html`);
  expect(await page.evaluate("result")).toEqual(passing(backend, "few"));
});
