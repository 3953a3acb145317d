// The two entries that stand in for addons, under the programs that use those.
import { execFileSync } from "node:child_process";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import fc from "fast-check";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import bcrypt from "../../src/compat/bcrypt/index.ts";
import { CHECK_ENTRIES, entriesOn } from "../conformance/entries.js";
import { bin, folder, run, succeed } from "../support/process.js";
import { serve } from "../support/serve.js";
import { appWith, HOSTS, hostBin } from "./support/app.js";
import { launch, OBSERVE } from "./support/browsers.js";
import { BUNDLER_NAMES, bundle } from "./support/bundlers.js";
import { startExpress } from "./support/express.js";
import { writeStandIns } from "./support/stand-ins.js";

function app(files) {
  const cwd = appWith(join(inject("project"), "node_modules/uniscrypt"), files);
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  return cwd;
}

test("an Express login on bcrypt, and the same with its import changed, share one table", async () => {
  const cwd = app({ "users.json": "{}" });
  const servers = await Promise.all(
    ["bcrypt", "uniscrypt/bcrypt"].map((name) => startExpress(cwd, name, join(cwd, "users.json"))),
  );
  onTestFinished(() => servers.map((server) => server.stop()));
  const users = ["é".repeat(40), "correct horse"].map((password, i) => ({
    email: `${i}@example.com`,
    password,
  }));
  for (const [i, user] of users.entries()) expect(await servers[i].post("/signup", user)).toBe(201);
  const tries = [
    ...users,
    { ...users[1], password: "wrong" },
    { email: "nobody", password: "a" },
    { ...users[1], password: [1] },
  ];
  for (const { post } of servers) {
    expect(await Promise.all(tries.map((user) => post("/login", user)))).toEqual([
      200, 200, 401, 401, 400,
    ]);
  }
  expect(await servers[1].health()).toMatchObject({ backend: "wasm" });
});

test("PHP reads and writes the same $2y$ hashes", async () => {
  const password = fc
    .string({ unit: "grapheme", maxLength: 40, size: "max" })
    .filter((text) => !text.includes("\0"));
  const cases = fc
    .sample(fc.tuple(password, fc.integer({ min: 4, max: 7 })), 60)
    .map(([text, cost]) => [text, bcrypt.genSaltSync(cost).replace("$2b", "$2y")]);
  const script =
    "echo json_encode(array_map(fn($c) => crypt($c[0], $c[1]), json_decode(fgets(STDIN))));";
  const theirs = JSON.parse(execFileSync("php", ["-r", script], { input: JSON.stringify(cases) }));
  expect(await Promise.all(cases.map(([text, salt]) => bcrypt.hash(text, salt)))).toEqual(theirs);
  expect(cases.map(([text], i) => bcrypt.compareSync(text, theirs[i]))).not.toContain(false);
});

describe("under Jest", () => {
  test("the bcrypt package's own tests pass", async () => {
    const cwd = app({
      // Our errors are in our own words.
      "setup.js": `const bcrypt = require("uniscrypt/bcrypt");
        afterAll(() => { if (bcrypt.backend() !== "wasm") throw new Error("not on the kernel"); });`,
      "wording.js": `module.exports = { process: (code) => ({ code: code
        .replace(/toThrow(?:Error)?\\((['"]).*\\1\\)/g, "toThrow()")
        .replace(/expect\\(err\\.message\\)\\.toBe\\((['"]).*\\1\\)/g, "expect(err.message).toBeTruthy()") }) };`,
    });
    const config = {
      rootDir: join(HOSTS, "node_modules/bcrypt"),
      testRegex: "bcrypt/test/.*\\.test\\.js$",
      testPathIgnorePatterns: [],
      haste: { retainAllFiles: true },
      moduleNameMapper: {
        "^\\.\\./bcrypt$": join(cwd, "node_modules/uniscrypt/dist/cjs/bcrypt.cjs"),
      },
      setupFilesAfterEnv: [join(cwd, "setup.js")],
      transform: { "\\.test\\.js$": join(cwd, "wording.js") },
      transformIgnorePatterns: [],
      testTimeout: 120_000,
    };
    const args = ["--config", JSON.stringify(config), "--json", "--no-cache", "--runInBand"];
    // Its tests of 2,500 hashes would otherwise have five seconds each, however busy the machine is.
    const env = { TEST_TIMEOUT_SECONDS: "120" };
    const report = JSON.parse((await run(hostBin("jest"), args, { cwd, env })).stdout);
    const failed = report.testResults
      .flatMap((file) => file.assertionResults)
      .filter(({ status }) => status === "failed");
    // That one wants hashSync(password) to throw, where bcryptjs takes the default cost.
    expect(failed.map(({ title }) => title)).toEqual(["hash_pw_one_param"]);
    expect([report.numRuntimeErrorTestSuites, report.numPassedTests > 70]).toEqual([0, true]);
  });

  test("ten test files in one process leave at most three workers", async () => {
    const file = `const bcrypt = require("uniscrypt/bcrypt");
      const u = require("uniscrypt");
      test("hashes", async () => {
        u.configure({ workers: 2, idleTimeout: 20 });
        await Promise.all([u.hash("a", { N: 8192 }), bcrypt.hash("a", 8)]);
        expect(bcrypt.backend()).toBe("wasm");
        await new Promise((resolve) => setTimeout(resolve, 200));
      }, 60000);`;
    const cwd = app({
      ...Object.fromEntries(Array.from({ length: 10 }, (_, i) => [`${i}.test.js`, file])),
      "before.js": `module.exports = () => {
        globalThis.counts = { started: 0, ended: 0 };
        process.on("worker", (worker) => { counts.started++; worker.on("exit", () => counts.ended++); });
      };`,
      "after.js": `module.exports = async () => {
        await new Promise((resolve) => setTimeout(resolve, 1000));
        console.log(JSON.stringify(counts));
      };`,
    });
    const args = [
      "--runInBand",
      "--no-cache",
      "--globalSetup=./before.js",
      "--globalTeardown=./after.js",
    ];
    const { started, ended } = JSON.parse(await succeed(hostBin("jest"), args, { cwd }));
    expect(started).toBeGreaterThanOrEqual(20);
    expect(started - ended).toBeLessThanOrEqual(3);
  });
});

describe("under http-auth, which imports bcryptjs", () => {
  // bcryptjs would make no instance of a kernel.
  const PROGRAM = `const auth = require("http-auth");
    let kernels = 0;
    WebAssembly.Instance = new Proxy(WebAssembly.Instance, { construct: (I, args) => ++kernels && new I(...args) });
    const basic = auth.basic({ file: () => "ann:${bcrypt.hashSync("secret", 4).replace("$2b", "$2y")}" });
    const server = require("node:http").createServer(basic.check((_request, response) => response.end()));
    server.listen(0, "127.0.0.1", async () => {
      const url = "http://127.0.0.1:" + server.address().port;
      const ask = async (pair) => (await fetch(url, { headers: { authorization: "Basic " + btoa(pair) } })).status;
      console.log(await ask("ann:secret"), await ask("ann:wrong"), kernels > 0);
      process.exit();
    });`;

  test("by the manual's override", async () => {
    const cwd = folder(inject("scratch"), { "app.js": PROGRAM });
    const dependencies = { "http-auth": "4", uniscrypt: `file:${inject("tarball")}` };
    await writeStandIns(cwd, ["bcryptjs"], dependencies);
    await succeed("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund"], { cwd });
    expect(await succeed(process.execPath, ["app.js"], { cwd })).toBe("200 401 true\n");
  });

  test("by a bundler's alias", async () => {
    const cwd = app({ "app.js": PROGRAM });
    const options = { entryPoints: ["app.js"], outfile: "out.cjs", bundle: true, platform: "node" };
    await build({ ...options, absWorkingDir: cwd, alias: { bcryptjs: "uniscrypt/bcrypt" } });
    expect(await succeed(process.execPath, ["out.cjs"], { cwd })).toBe("200 401 true\n");
  });
});

describe.each(["chromium", "firefox"])("in %s", (name) => {
  test.each([
    ["script-src 'self' 'wasm-unsafe-eval'; worker-src blob:", "wasm", true],
    ["script-src 'self'; worker-src blob:", "js", true],
    ["default-src 'self'", "js", false],
  ])("under %s, they run on %s", async (policy, backend, workers) => {
    const source = `${CHECK_ENTRIES} ${OBSERVE} window.result = checkEntries().then(observed);`;
    const { code, warnings } = await bundle("esbuild", inject("project"), source);
    const headers = { "content-security-policy": policy };
    const html = { body: '<meta charset="utf-8"><script src="main.js"></script>', headers };
    const [server, browser] = await Promise.all([
      serve({ "/index.html": html, "/main.js": code }),
      launch(name),
    ]);
    onTestFinished(() => Promise.all([server.close(), browser.close()]));
    const page = await browser.newPage();
    await page.goto(`${server.url}/index.html`);
    expect([await page.evaluate("result"), warnings]).toEqual([
      { ...entriesOn(backend), workers },
      [],
    ]);
  });
});

test.each(BUNDLER_NAMES)(
  "a bcrypt app is at most 35 KB gzipped, as %s builds it",
  async (bundler) => {
    const source = `import { compare, hash } from "uniscrypt/bcrypt"; globalThis.used = [compare, hash];`;
    const { code } = await bundle(bundler, inject("project"), source);
    expect(gzipSync(code).length).toBeLessThanOrEqual(35_000);
  },
);

describe.each(["bcrypt", "argon2"])("an app that configures uniscrypt/%s", (entry) => {
  const source = `import { configure, stats, UniscryptError } from "uniscrypt/${entry}";
    import all from "uniscrypt/${entry}";
    globalThis.used = [configure, stats, UniscryptError, all];`;

  test.each(BUNDLER_NAMES)("has no scrypt, as %s builds it", async (bundler) => {
    const { code, warnings } = await bundle(bundler, inject("project"), source);
    expect([code.match(/0061736d01000000/g).length, warnings]).toEqual([1, []]);
    expect(code).toContain("maxQueue");
    expect(/plain scrypt|scryptSync|syncScrypt|lower N/.exec(code)?.[0]).toBeUndefined();
  });
});

describe.each(["bcrypt", "argon2", ""])("an app that imports only uniscrypt/%s", (entry) => {
  const source = `import { hash } from "${join("uniscrypt", entry)}"; export default { fetch: () => hash("a", 4) }; globalThis.used = hash;`;

  test.each(BUNDLER_NAMES)("has one kernel, as %s builds it", async (bundler) => {
    const { code, warnings } = await bundle(bundler, inject("project"), source);
    expect([
      code.match(/0061736d01000000/g).length,
      code.includes("twoLanes") && !entry,
      warnings,
    ]).toEqual([1, !entry, []]);
    expect(code.match(/plain (scrypt|bcrypt|argon2)/g)).toEqual([`plain ${entry || "scrypt"}`]);
  });

  test("has one kernel, as Wrangler builds it", async () => {
    const config = { name: "app", main: "worker.js", compatibility_date: "2026-04-01" };
    const cwd = folder(inject("project"), {
      "worker.js": source,
      "wrangler.json": JSON.stringify(config),
    });
    const env = {
      WRANGLER_SEND_METRICS: "false",
      WRANGLER_HIDE_BANNER: "true",
      XDG_CONFIG_HOME: cwd,
    };
    await succeed(hostBin("wrangler"), ["deploy", "--dry-run", "--outdir", "out"], { cwd, env });
    const kernels = readdirSync(join(cwd, "out")).filter((file) => file.endsWith(".wasm"));
    expect(kernels).toEqual([expect.stringContaining(`${entry || "kernel"}.wasm`)]);
  });
});

test.each([
  [
    "bcrypt",
    "bcrypt",
    `import * as all from "NAME";
    export const salts: [string, Promise<string>] = [all.genSaltSync(10, "a"), bcrypt.genSalt()];
    bcrypt.genSalt((error, salt) => error?.message ?? salt.length);
    bcrypt.genSalt(10, "b", (error: Error | undefined, salt: string) => [error, salt]);
    export const made: Promise<string> = bcrypt.hash(Buffer.from("a"), 10);
    bcrypt.hash("a", "salt", (error, hash) => { const kept: Error | undefined = error; return [kept, hash.length]; });
    export const same: [Promise<boolean>, boolean, number] = [bcrypt.compare("a", "b"), bcrypt.compareSync("a", bcrypt.hashSync("a", 4)), bcrypt.getRounds("")];`,
  ],
  [
    "bcryptjs",
    "bcrypt",
    `import { compare, hash, truncates } from "NAME";
    hash("a", 10, (error: Error | null, made?: string) => [error, made], (done) => done.toFixed());
    compare("a", "b", (error, same) => { const kept: Error | null = error; return [kept, same]; });
    compare("a", "b", undefined, () => {});
    bcrypt.setRandomFallback((length) => Array<number>(length).fill(0));
    export const rest: [string, boolean, string, number[], string] = [bcrypt.hashSync("a"), truncates(""), bcrypt.getSalt(""), bcrypt.decodeBase64("", 1), bcrypt.encodeBase64([1], 1)];`,
  ],
  [
    "argon2",
    "argon2",
    `import { argon2id, type HashOptions, type VerifyOptions } from "NAME";
    const options: HashOptions = { type: argon2id, version: 19, hashLength: 16, associatedData: Buffer.alloc(1) };
    const secret: VerifyOptions = { secret: Buffer.alloc(1) };
    export const made: [Promise<Buffer>, Promise<string>] = [argon2.hash("a", { raw: true }), argon2.hash(Buffer.alloc(1), { ...options, type: argon2.argon2i })];
    export const checks: [Promise<boolean>, boolean] = [argon2.verify("a", "b", secret), argon2.needsRehash("a", options)];`,
  ],
  [
    "@node-rs/argon2",
    "argon2",
    `import { Algorithm, type Options, type ParsedHashOptions, Version, hash, hashRaw, hashRawSync, hashSync, parseOptions, verify, verifySync } from "NAME";
    const options: Options = { algorithm: Algorithm.Argon2id, version: Version.V0x13, outputLen: 32, salt: new Uint8Array(8) };
    const { signal } = new AbortController();
    export const made: [Promise<string>, Promise<Buffer>, Buffer, string] = [hash("a", null, signal), hashRaw("a", options, null), hashRawSync("a"), hashSync(new Uint8Array(1), null)];
    export const parsed: ParsedHashOptions = parseOptions(new Uint8Array(1));
    export const checks: [Promise<boolean>, boolean, Algorithm] = [verify("a", "b", options, signal), verifySync("a", "b"), parsed.algorithm];`,
  ],
])("a program that type-checks against %s does against ours", async (original, entry, body) => {
  const files = {};
  for (const [i, name] of [original, `uniscrypt/${entry}`].entries()) {
    for (const extension of ["mts", "cts"]) {
      files[`${i}.${extension}`] = `import ${entry} from "NAME"; ${body}`.replaceAll("NAME", name);
    }
  }
  const flags = [
    "--ignoreConfig",
    "--strict",
    "--noEmit",
    "--skipLibCheck",
    "--module",
    "nodenext",
    "--types",
    "node",
  ];
  expect(
    await run(bin("tsc"), [...flags, ...Object.keys(files)], { cwd: app(files) }),
  ).toMatchObject({ code: 0, stdout: "" });
});
