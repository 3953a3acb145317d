// Each host, as a function that calls one of measure.js in a new process, page or isolate.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join } from "node:path";
import { buildSync } from "esbuild";
import { HOSTS, hostBin, NEWEST_BIN } from "../test/hosts/support/app.js";
import { findBrowser, launch } from "../test/hosts/support/browsers.js";
import { runOnHermes } from "../test/hosts/support/hermes.js";
import { launchWebKit } from "../test/hosts/support/webkit.js";
import { bin, ROOT } from "../test/support/process.js";
import { serve } from "../test/support/serve.js";

const output = (program, ...args) => String(execFileSync(program, args, { maxBuffer: 2 ** 26 }));

const inRuntime =
  (...command) =>
  (...call) =>
    JSON.parse(output(...command, "bench/in-runtime.js", JSON.stringify(call)));

/** The flag would slow a first call, since Node's cache of its own modules is then of no use. */
const inNode =
  (...before) =>
  (task, work, ...rest) =>
    inRuntime(...before, process.execPath, ...(work.collect ? ["--expose-gc"] : []))(
      task,
      work,
      ...rest,
    );

/** Has glibc keep freed memory, so that a peer's next table costs no page faults. */
const REUSE =
  "GLIBC_TUNABLES=glibc.malloc.mmap_max=0:glibc.malloc.trim_threshold=4000000000:glibc.malloc.arena_max=1";

const BUNDLE = { bundle: true, format: "esm", write: false, outdir: "out", minify: true };
const NOT_PORTABLE = ["node:crypto", "sodium-native", "bcrypt", "argon2", "@node-rs/*"];

/** The headers with which a page may share memory with its workers. */
const ISOLATED = {
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-embedder-policy": "require-corp",
};

const browsers = {};

/** Serves a page that has measure.js, for as long as `use` takes. */
async function withPage(headers, use) {
  // Each library is a file of its own, which a first call fetches.
  const options = { entryPoints: ["bench/measure.js"], splitting: true, external: NOT_PORTABLE };
  const { outputFiles } = buildSync({ ...BUNDLE, ...options });
  const server = await serve({
    ...Object.fromEntries(outputFiles.map(({ path, text }) => [`/${basename(path)}`, text])),
    "/main.js": 'import * as measure from "./measure.js"; window.measure = measure;',
    "/index.html": {
      body: '<script type="module" src="main.js"></script>',
      headers,
    },
  });
  return use(`${server.url}/index.html`).finally(server.close);
}

/** The call, as an expression for a page. A new tab keeps the other core busy for a moment. */
const inPage = ([task, ...args]) =>
  `new Promise((resolve) => setTimeout(resolve, 700))
    .then(() => window.measure.${task}(...${JSON.stringify(args)}))`;

const inBrowser =
  (name, headers) =>
  (...call) =>
    withPage(headers, async (url) => {
      browsers[name] ??= await launch(name);
      const page = await browsers[name].newPage();
      try {
        await page.goto(url);
        if (headers === ISOLATED && !(await page.evaluate("crossOriginIsolated"))) {
          throw new Error("the page is not cross-origin isolated");
        }
        return await page.evaluate(inPage(call));
      } finally {
        await page.close();
      }
    });

const inWebKit = (...call) =>
  withPage(undefined, async (url) => {
    browsers.webkit ??= await launchWebKit();
    return browsers.webkit.evaluate(url, inPage(call));
  });

async function inWorkerd(...call) {
  const { Miniflare } = createRequire(HOSTS)("miniflare");
  const contents = `import * as measure from "./bench/measure.js";
    export default { async fetch(request) {
      const [task, ...args] = await request.json();
      return Response.json(await measure[task](...args));
    } };`;
  const [{ text }] = buildSync({
    ...BUNDLE,
    stdin: { contents, resolveDir: ROOT },
    conditions: ["workerd"],
    external: [...NOT_PORTABLE, "*.wasm", "hash-wasm", "crypto"],
  }).outputFiles;
  const kernels = ["kernel.wasm", "bcrypt.wasm", "argon2.wasm"].map((file) => ({
    type: "CompiledWasm",
    path: join(ROOT, file),
    contents: readFileSync(`dist/workerd/${file}`),
  }));
  const miniflare = new Miniflare({
    cf: false,
    compatibilityDate: "2026-04-01",
    compatibilityFlags: ["nodejs_compat"],
    modules: [{ type: "ESModule", path: join(ROOT, "worker.js"), contents: text }, ...kernels],
  });
  try {
    const init = { method: "POST", body: JSON.stringify(call) };
    return await (await miniflare.dispatchFetch("http://localhost/", init)).json();
  } finally {
    await miniflare.dispose();
  }
}

/** For each algorithm, source that declares `u`, which is our entry, and `entrants`: ours and the peer's. */
const HERMES_ENTRANTS = {
  scrypt: ({ N, r, p, async }) => `import * as u from "uniscrypt";
    import * as noble from "@noble/hashes/scrypt.js";
    const entrants = [
      () => u.${async ? "scrypt" : "syncScrypt"}(password, salt, ${N}, ${r}, ${p}, 32),
      () => noble.${async ? "scryptAsync" : "scrypt"}(password, salt, { N: ${N}, r: ${r}, p: ${p} }),
    ];`,
  bcrypt: ({ cost }) => `import * as u from "uniscrypt/bcrypt";
    import peer from "bcryptjs";
    const entrants = [u, peer].map(({ hashSync }) => () => [hashSync("a", "$2b$${cost}$${".".repeat(22)}")]);`,
  argon2: ({
    costs: { memoryCost: m, timeCost: t, parallelism: p },
  }) => `import * as u from "uniscrypt/argon2";
    import { argon2id } from "@noble/hashes/argon2.js";
    const entrants = [
      () => u.hashRawSync(password, { memoryCost: ${m}, timeCost: ${t}, parallelism: ${p}, salt }),
      () => argon2id(password, salt, { m: ${m}, t: ${t}, p: ${p} }),
    ];`,
};

/** Metro cannot load a library late, so Hermes has only warm figures, from a program of its own. */
async function onHermes(_task, work, _names, rounds) {
  const source = `${HERMES_ENTRANTS[work.algorithm ?? "scrypt"](work)}
    const [password, salt] = [Uint8Array.of(1), new Uint8Array(8)];
    (async () => {
      const samples = [[], []];
      for (let turn = 0; turn < 2 * ${rounds}; turn++) {
        const start = Date.now();
        const output = (await entrants[turn % 2]()).join();
        samples[turn % 2].push({ ms: Date.now() - start, output, backend: u.configure().backend });
      }
      return samples;
    })().catch(String).then((result) => print(JSON.stringify(result)));`;
  return JSON.parse(await runOnHermes(ROOT, source));
}

const NO_WASM = { "content-security-policy": "script-src 'self'" };
const WORKERS_ONLY = { "content-security-policy": "script-src 'self'; worker-src blob:" };

export const HOST_CALLS = {
  Node: inNode(),
  "Node, reusing": inNode("env", REUSE),
  "Node, no Wasm": inRuntime(process.execPath, "--no-expose-wasm"),
  "the newest Node": inRuntime(join(NEWEST_BIN, "node")),
  Deno: inRuntime(bin("deno"), "run", "--allow-all"),
  Bun: inRuntime(hostBin("bun")),
  Chromium: inBrowser("chromium"),
  "isolated Chromium": inBrowser("chromium", ISOLATED),
  Firefox: inBrowser("firefox"),
  WebKit: inWebKit,
  workerd: inWorkerd,
  "Chromium, no Wasm": inBrowser("chromium", NO_WASM),
  "Firefox, no Wasm": inBrowser("firefox", NO_WASM),
  "Chromium, no Wasm, workers": inBrowser("chromium", WORKERS_ONLY),
  "Firefox, no Wasm, workers": inBrowser("firefox", WORKERS_ONLY),
  Hermes: onHermes,
};

/** The backend that we must be on in a host. On another, a right key would hide a wrong figure. */
export const backendIn = (host) => (/no Wasm|Hermes/.test(host) ? "js" : "wasm");

/** Closes the browsers, which would otherwise take time from whatever is measured next. */
export async function closeHosts() {
  for (const [name, browser] of Object.entries(browsers)) {
    delete browsers[name];
    await browser.close();
  }
}

export function versions() {
  const programs = {
    Node: process.execPath,
    "the newest Node": join(NEWEST_BIN, "node"),
    Deno: bin("deno"),
    Bun: hostBin("bun"),
    Chromium: findBrowser("chromium"),
    Firefox: findBrowser("firefox"),
    workerd: hostBin("workerd"),
  };
  const versionOf = (program) => /\d+(\.\d+|-\d+-\d+)/.exec(output(program, "--version"))[0];
  return Object.entries(programs).map(([name, program]) => `${name} ${versionOf(program)}`);
}
