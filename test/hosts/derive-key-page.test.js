// examples/derive-key.html, from the installed package, as a person uses it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { hashRaw } from "@node-rs/argon2";
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test } from "vitest";
import { serve } from "../support/serve.js";
import { launch } from "./support/browsers.js";

const PACKAGE = join(inject("project"), "node_modules/uniscrypt");
const PAGE = "/examples/derive-key.html";
const FILES = [PAGE, "/examples/derive-key.js", "/dist/argon2.min.js"];

const PASSWORD = "correct horse";
const SOON = { timeout: 10_000 };
const AT_LENGTH = { timeout: 150_000 };

/** Serves the page under a Content-Security-Policy, and resolves to its address. */
async function under(policy) {
  const headers = { "content-security-policy": policy };
  const files = FILES.map((path) => [path, { body: readFileSync(join(PACKAGE, path)), headers }]);
  const server = await serve(Object.fromEntries(files));
  onTestFinished(server.close);
  return server.url + PAGE;
}

const PLACES = [
  ["from a file", "wasm", () => pathToFileURL(join(PACKAGE, PAGE)).href],
  ["with no workers", "wasm", () => under("default-src 'self' 'wasm-unsafe-eval'")],
  ["with no WebAssembly", "js", () => under("default-src 'self'; worker-src blob:")],
  ["with neither", "js", () => under("default-src 'self'")],
];

/** Keeps each value that the bar has as a frame is drawn, since only those are seen. */
const WATCH_BAR = `window.drawn = new Set();
  (function watch() {
    drawn.add(document.getElementById("progress").value);
    requestAnimationFrame(watch);
  })()`;

describe.each(["chromium", "firefox"])("in %s", (name) => {
  let browser;
  beforeAll(async () => {
    browser = await launch(name);
  });
  afterAll(() => browser?.close());

  test.each(PLACES)("%s, it shows progress, cancels and derives on %s", async (_, backend, url) => {
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    await page.goto(await url());
    await page.evaluate(WATCH_BAR);
    const read = (id) => page.$eval(`#${id}`, (element) => element.value ?? element.textContent);
    const drawn = () => page.evaluate("[...drawn].filter((value) => value > 0 && value < 1)");
    const setPasses = (text) => page.evaluate(`document.getElementById("passes").value = ${text}`);
    await page.type("#password", PASSWORD);

    // These passes would take many minutes, so only the button can end them.
    const usualPasses = await read("passes");
    await setPasses("5000");
    await page.click("#derive");
    await expect.poll(async () => (await drawn()).length, AT_LENGTH).toBeGreaterThan(0);
    await page.click("#cancel");
    await expect.poll(() => read("status"), SOON).toBe("Cancelled.");
    await expect.poll(() => page.evaluate("uniscryptArgon2.stats().running"), SOON).toBe(0);
    expect([await read("key"), await read("progress")]).toEqual(["", 0]);

    await setPasses(usualPasses);
    await page.evaluate("drawn.clear()");
    await page.click("#derive");
    await expect.poll(() => read("status"), AT_LENGTH).toBe("Done.");
    const values = await drawn();
    expect(values.length).toBeGreaterThanOrEqual(3);
    expect(values).toEqual(values.toSorted((a, b) => a - b));
    const key = await hashRaw(PASSWORD, {
      salt: Buffer.from(await read("salt")),
      memoryCost: 256 * 1024,
      timeCost: Number(usualPasses),
      parallelism: 4,
    });
    const shown = await Promise.all(["key", "backend", "progress"].map(read));
    expect(shown).toEqual([key.toString("hex"), backend, 1]);
  });
});
