// WebKitGTK, which has Safari's engine, through Debian's WebKitWebDriver.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, inject, onTestFinished, test, vi } from "vitest";
import { passing, suiteOn } from "../conformance/cases.js";
import { succeed } from "../support/process.js";
import { serve } from "../support/serve.js";
import { OBSERVE } from "./support/browsers.js";

let driver;
let driverUrl;
let session;

async function command(method, path, body) {
  const response = await fetch(driverUrl + path, { method, body: body && JSON.stringify(body) });
  const { value } = await response.json();
  if (!response.ok) throw new Error(`${value.error}: ${value.message}`);
  return value;
}

beforeAll(async () => {
  // The driver cannot pick a free port by itself.
  const placeholder = await serve({});
  driverUrl = placeholder.url;
  placeholder.close();
  const args = ["-a", "WebKitWebDriver", "--host=127.0.0.1", `--port=${new URL(driverUrl).port}`];
  // In a group of its own, so that the X server and the browser end with it.
  driver = spawn("xvfb-run", args, { detached: true, stdio: "ignore" });
  await vi.waitFor(() => command("GET", "/status"), 60_000);
  const found = await succeed("find", ["/usr/lib", "-path", "*/webkit2gtk-4.1/MiniBrowser"]);
  const browserOptions = { binary: found.trim(), args: ["--automation"] };
  const alwaysMatch = { "webkitgtk:browserOptions": browserOptions, timeouts: { script: 150_000 } };
  const { sessionId } = await command("POST", "/session", { capabilities: { alwaysMatch } });
  session = `/session/${sessionId}`;
});

afterAll(async () => {
  if (session) await command("DELETE", session);
  if (driver?.pid) process.kill(-driver.pid);
});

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
  await command("POST", `${session}/url`, { url: `${server.url}/index.html` });
  const script = "window.result.then(arguments[0])";
  expect(await command("POST", `${session}/execute/async`, { script, args: [] })).toEqual({
    ...passing(backend),
    workers,
  });
});
