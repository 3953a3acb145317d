import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test } from "vitest";
import { passing, suiteOn } from "../conformance/cases.js";
import { UMDS } from "../conformance/umd.js";
import { reference } from "../support/helpers.js";
import { ROOT } from "../support/process.js";
import { EXAMPLES } from "../support/readme.js";
import { serve } from "../support/serve.js";
import { launch, OBSERVE } from "./support/browsers.js";
import { BUNDLER_NAMES, bundle } from "./support/bundlers.js";

const project = inject("project");

const LIBRARIES = {
  ...Object.fromEntries(UMDS.map(({ name, source }) => [`/${name}.js`, source])),
  "/require.js": readFileSync(join(ROOT, "node_modules/requirejs/require.js")),
};

/** The installed package's scripts, as a plain file server gives them from a project's folder. */
function installedScripts() {
  const dist = "/node_modules/uniscrypt/dist";
  const headers = { "content-type": "text/javascript" };
  return Object.fromEntries(
    readdirSync(join(project, dist), { recursive: true })
      .filter((file) => /\.m?js$/.test(file))
      .map((file) => [
        `${dist}/${file}`,
        { body: readFileSync(join(project, dist, file)), headers },
      ]),
  );
}

/** A script whose result is a worker's first message. */
const resultOf = (worker) => `window.worker = ${worker};
  window.result = new Promise((resolve, reject) => {
    worker.onmessage = (event) => resolve(event.data);
    worker.onerror = (event) => reject(new Error(event.message));
  })`;

const TRUSTED =
  "script-src 'self' 'wasm-unsafe-eval'; worker-src blob:; require-trusted-types-for 'script'";

const POLICIES = {
  "Wasm and workers": ["script-src 'self' 'wasm-unsafe-eval'; worker-src blob:", "wasm", true],
  "Wasm only": ["script-src 'self' 'wasm-unsafe-eval'; worker-src 'none'", "wasm", false],
  "workers only": ["script-src 'self'; worker-src blob:", "js", true],
  neither: ["script-src 'self'", "js", false],
  "workers under Trusted Types": [`${TRUSTED}; trusted-types uniscrypt`, "wasm", true],
  "no Trusted Types policy": [`${TRUSTED}; trusted-types 'none'`, "wasm", false],
};

describe.each(["chromium", "firefox"])("%s", (name) => {
  let browser;
  beforeAll(async () => {
    browser = await launch(name);
  });
  afterAll(() => browser?.close());

  /** Serves `files`, and opens their index.html once `prepare` has seen the empty page. */
  async function open(files, prepare) {
    const server = await serve({ ...LIBRARIES, ...files });
    const page = await browser.newPage();
    onTestFinished(async () => {
      await page.close();
      server.close();
    });
    prepare?.(page);
    await page.goto(`${server.url}/index.html`);
    return page;
  }

  /** Loads `scripts` and then `main`, and resolves to the `result` that `main` sets. */
  async function visit(scripts, main, { policy, files } = {}) {
    const body = [...scripts, "main.js"].map((src) => `<script src="${src}"></script>`).join("");
    const headers = policy && { "content-security-policy": `default-src 'none'; ${policy}` };
    const html = { body: `<meta charset="utf-8">${body}`, headers };
    const page = await open({ ...files, "/index.html": html, "/main.js": main });
    return page.evaluate("result");
  }

  // In Firefox, a worker that starts workers now and then hangs, even with none of our code in it.
  const nested = name === "firefox" ? { retry: 2, timeout: 60_000 } : {};

  const suite = (library, size = "few") => `${suiteOn(library, size)}.then(observed)`;
  const onWorkers = { ...passing("wasm", "few"), workers: true };

  describe.each(UMDS)("the UMD file of $name", (umd) => {
    const check = (library) => `${umd.check(library)}.then(observed)`;
    const expected = { ...umd.passing("wasm"), workers: true };

    test("from a script tag", async () => {
      const main = `${OBSERVE} window.result = ${check(umd.global)}`;
      expect(await visit([`${umd.name}.js`], main)).toEqual(expected);
    });

    test("under RequireJS", async () => {
      const main = `${OBSERVE} window.result = new Promise((resolve) =>
        require(["${umd.name}"], (library) => resolve(${check("library")})))`;
      expect(await visit(["require.js"], main)).toEqual(expected);
    });

    test("by importScripts", nested, async () => {
      const worker = `importScripts("${umd.name}.js");
        ${OBSERVE} ${check(umd.global)}.then((result) => postMessage(result))`;
      const main = resultOf('new Worker("worker.js")');
      expect(await visit([], main, { files: { "/worker.js": worker } })).toEqual(expected);
    });
  });

  test.each([
    ["Wasm", POLICIES["Wasm and workers"][0], "wasm"],
    ["no Wasm", POLICIES["workers only"][0], "js"],
    [
      "Trusted Types",
      `${TRUSTED}; trusted-types uniscrypt uniscryptBcrypt uniscryptArgon2`,
      "wasm",
    ],
  ])("the UMD files work at once, each on its own workers, with %s", async (_, policy, backend) => {
    const checks = UMDS.map(
      ({ global, check }) =>
        `${check(global)}.then((result) => ({ ...result, workers: ${global}.stats().workers > 0 }))`,
    );
    const main = `window.result = Promise.all([${checks}])`;
    const scripts = UMDS.map((umd) => `${umd.name}.js`);
    expect(await visit(scripts, main, { policy })).toEqual(
      UMDS.map((umd) => ({ ...umd.passing(backend), workers: true })),
    );
  });

  test.each(EXAMPLES.filter(({ language }) => language === "html"))(
    "the README's HTML example %# prints what its comments say",
    async ({ code, prints }) => {
      const lines = [];
      await open({ ...installedScripts(), "/index.html": code }, (page) => {
        page.on("console", (message) => message.type() === "log" && lines.push(message.text()));
        page.on("pageerror", (error) => lines.push(error.message));
      });
      await expect.poll(() => lines.length, { timeout: 60_000 }).toBe(prints.length);
      expect(lines).toEqual(prints);
    },
  );

  test("a module Web Worker", nested, async () => {
    const source = `import * as u from "uniscrypt"; ${OBSERVE} ${suite("u")}.then((r) => postMessage(r))`;
    const files = { "/worker.js": (await bundle("esbuild", project, source)).code };
    const main = resultOf('new Worker("worker.js", { type: "module" })');
    expect(await visit([], main, { files })).toEqual(onWorkers);
  });

  test.each(BUNDLER_NAMES)("an app bundled by %s", async (bundler) => {
    const source = `import * as u from "uniscrypt"; ${OBSERVE} window.result = ${suite("u")}`;
    expect(await visit([], (await bundle(bundler, project, source)).code)).toEqual(onWorkers);
  });

  test("without WebAssembly, no call waits on a timer, which a hidden tab throttles", async () => {
    const main = `window.setTimeout = window.setInterval = window.requestAnimationFrame = () => 1;
      window.result = uniscrypt.hash("a").then((stored) => uniscrypt.verify("a", stored))`;
    expect(await visit(["uniscrypt.js"], main, { policy: "script-src 'self'" })).toBe(true);
  });

  describe.each(Object.entries(POLICIES))(
    "a CSP that allows %s",
    (_, [policy, backend, workers]) => {
      test("passes the suite", async () => {
        const main = `${OBSERVE} window.result = ${suite("uniscrypt", "usual")}`;
        expect(await visit(["uniscrypt.js"], main, { policy })).toEqual({
          ...passing(backend),
          workers,
        });
      });

      test("lets a timer abort a call midway, and the next call works", async () => {
        const main = `window.result = (async () => {
        const controller = new AbortController();
        const onProgress = (f) => void (f > 0.01 && setTimeout(() => controller.abort("stopped")));
        const options = { signal: controller.signal, onProgress };
        const reason = await uniscrypt.scrypt("a", "b", 2 ** 15, 8, 8, 4, options).catch(String);
        return [reason, ...(await uniscrypt.scrypt("a", "b", 2 ** 12, 8, 1, 4))];
      })()`;
        const key = Buffer.from(reference("a", "b", 2 ** 12, 8, 1, 4), "hex");
        expect(await visit(["uniscrypt.js"], main, { policy })).toEqual(["stopped", ...key]);
      });
    },
  );
});

test("in a hidden tab of Chromium, a hash without WebAssembly is not held up", async () => {
  // Puppeteer turns the throttling of hidden tabs off, unless it is told not to.
  const ignoreDefaultArgs = [
    "--disable-background-timer-throttling",
    "--disable-backgrounding-occluded-windows",
    "--disable-renderer-backgrounding",
  ];
  const browser = await launch("chromium", { ignoreDefaultArgs });
  const headers = { "content-security-policy": "script-src 'self'" };
  const html = { body: '<script src="uniscrypt.js"></script>', headers };
  const server = await serve({ ...LIBRARIES, "/index.html": html });
  onTestFinished(() => browser.close().then(server.close));
  const page = await browser.newPage();
  await page.goto(`${server.url}/index.html`);
  await (await browser.newPage()).bringToFront();
  await expect.poll(() => page.evaluate("document.visibilityState")).toBe("hidden");
  // Timers come once a second there, so this would outlast the test if each slice took one.
  const hashes = 'Promise.all(["a", "b", "c"].map((password) => uniscrypt.hash(password)))';
  expect(await page.evaluate(hashes)).toEqual(Array(3).fill(expect.stringMatching(/^\$scrypt/)));
});
