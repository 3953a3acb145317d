// Where WebAssembly does not run: a page under a strict policy, an extension, Node and React Native.
import { readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import addonBcrypt from "bcrypt";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { knownAnswer } from "../../src/argon2/self-check.ts";
import { bin, folder, ROOT, run, succeed } from "../support/process.js";
import { serve } from "../support/serve.js";
import { NEWEST_BIN } from "./support/app.js";
import { launch } from "./support/browsers.js";
import { bundle } from "./support/bundlers.js";
import { runOnHermes } from "./support/hermes.js";

// The host tests' own version of this addon crashes Node 20.
const addonArgon2 = createRequire(join(ROOT, "package.json"))("argon2");

const project = inject("project");
const LOW = { memoryCost: 600, timeCost: 2, parallelism: 2 };
const salt = Buffer.alloc(16, 7);

/** Each job in `LONG` would take from ten seconds to minutes. */
const LONG_JOBS = `import * as scrypt from "uniscrypt";
  import * as argon2 from "uniscrypt/argon2";
  import * as bcrypt from "uniscrypt/bcrypt";
  const LONG = {
    scrypt: (signal) => scrypt.scrypt("a", "b", 2 ** 15, 8, 400, 32, { signal }),
    argon2: (signal) => argon2.hash("a", { memoryCost: 131072, timeCost: 32 }, signal),
    bcrypt: (signal) => bcrypt.compare("a".repeat(99), "$2b$16$" + ".".repeat(53), { signal }),
  };
  /** Runs a job until its signal stops it, and sees that the work has stopped soon after. */
  async function untilStopped(name, signal) {
    const { configure, stats } = { scrypt, argon2, bcrypt }[name];
    let ticks = 0;
    const timer = setInterval(() => ticks++, 10);
    const outcome = await LONG[name](signal).then(() => "finished", (reason) => reason.name ?? reason);
    clearInterval(timer);
    // With no queue allowed, a call is refused if the stopped work still has the thread's seat.
    await new Promise((resolve) => setTimeout(resolve, 100));
    configure({ maxQueue: 0 });
    const next = await bcrypt.hash("a", 7).then(() => "served", (error) => error.code);
    configure({ maxQueue: Infinity });
    return { outcome, timersRan: ticks > 3, next, backend: configure().backend, workers: stats().workers };
  }`;

const stopped = (outcome) => ({
  outcome,
  timersRan: true,
  next: "served",
  backend: "js",
  workers: 0,
});

test.each(["chromium", "firefox"])(
  "in %s, under default-src 'self', timers run and one stops each algorithm",
  async (name) => {
    const source = `${LONG_JOBS} window.stopByTimer = (name) => untilStopped(name, AbortSignal.timeout(700));`;
    const headers = { "content-security-policy": "default-src 'self'" };
    const [server, browser] = await Promise.all([
      serve({
        "/index.html": { body: '<script src="main.js"></script>', headers },
        "/main.js": (await bundle("esbuild", project, source)).code,
      }),
      launch(name),
    ]);
    onTestFinished(() => Promise.all([server.close(), browser.close()]));
    const page = await browser.newPage();
    await page.goto(`${server.url}/index.html`);
    for (const algorithm of ["argon2", "bcrypt", "scrypt"]) {
      expect(await page.evaluate(`stopByTimer("${algorithm}")`)).toEqual(stopped("TimeoutError"));
    }
  },
);

test("in a Manifest V3 service worker, a message stops each algorithm", async () => {
  const background = `${LONG_JOBS}
    let controller;
    chrome.runtime.onMessage.addListener((message, _sender, respond) => {
      if (message === "cancel") return void respond(controller?.abort("cancelled"));
      controller = new AbortController();
      untilStopped(message, controller.signal).then(respond);
      return true;
    });`;
  const manifest = { manifest_version: 3, name: "test", version: "1" };
  const extension = folder(inject("scratch"), {
    "manifest.json": JSON.stringify({ ...manifest, background: { service_worker: "main.js" } }),
    "main.js": (await bundle("esbuild", project, background)).code,
    "page.html": "<title>test</title>",
  });
  const browser = await launch("chromium", { pipe: true, enableExtensions: true });
  onTestFinished(() => browser.close());
  const id = await browser.installExtension(extension);
  await browser.waitForTarget((target) => target.url().endsWith(`${id}/main.js`));
  const page = await browser.newPage();
  await page.goto(`chrome-extension://${id}/page.html`);
  // The worker's listener may not be there yet.
  await expect
    .poll(() => page.evaluate("chrome.runtime.sendMessage('cancel').then(() => 1)"))
    .toBe(1);
  for (const algorithm of ["argon2", "bcrypt", "scrypt"]) {
    const result = await page.evaluate(`setTimeout(() => chrome.runtime.sendMessage("cancel"), 700);
      chrome.runtime.sendMessage("${algorithm}")`);
    expect(result).toEqual(stopped("cancelled"));
  }
});

test("the newest Node with --jitless runs Argon2 on node:crypto, but for version 16", async () => {
  const all = [0, 1, 2].flatMap((type) => [16, 19].map((version) => ({ ...LOW, type, version })));
  const extras = { salt, secret: Buffer.of(1), associatedData: Buffer.of(2) };
  const hashes = await Promise.all(all.map((each) => addonArgon2.hash("", { ...each, ...extras })));
  const cwd = folder(project, {
    "main.mjs": `import crypto from "node:crypto";
      import * as argon2 from "uniscrypt/argon2";
      let calls = 0;
      for (const name of ["argon2", "argon2Sync"]) {
        const own = crypto[name];
        crypto[name] = (...args) => ((calls += args[1].memory === ${LOW.memoryCost}), own(...args));
      }
      const [options, right] = [{ secret: Buffer.of(1) }, []];
      for (const hash of ${JSON.stringify(hashes)}) {
        right.push(await argon2.verify(hash, "", options), argon2.verifySync(hash, "", options));
      }
      console.log(JSON.stringify([argon2.configure().backend, right, calls]));`,
  });
  const output = await succeed(join(NEWEST_BIN, "node"), ["--jitless", "main.mjs"], { cwd });
  expect(JSON.parse(output)).toEqual(["native", Array(12).fill(true), 6]);
});

describe("React Native", () => {
  const onHermes = async (body) =>
    JSON.parse(
      await runOnHermes(
        join(project, "node_modules/uniscrypt"),
        `import bcrypt from "uniscrypt/bcrypt"; import * as argon2 from "uniscrypt/argon2";
        const salt = new Uint8Array(16).fill(7);
        (async () => { ${body} })().catch(String).then((result) => print(JSON.stringify(result)));`,
      ),
    );

  test("runs bcrypt and Argon2 on their JavaScript kernels", async () => {
    const ofBytes = addonBcrypt.hashSync(Buffer.of(0xff, 0, 1), 6);
    const ofText = addonBcrypt.hashSync("pä", 4);
    const old = await addonArgon2.hash("pä", { ...LOW, version: 16, type: 0 });
    const results = await onHermes(`return [
      bcrypt.configure().backend,
      argon2.configure().backend,
      await bcrypt.compare(Uint8Array.of(0xff, 0, 1), "${ofBytes}"),
      bcrypt.hashSync("pä", "${ofText.slice(0, 29)}"),
      await argon2.hash("pä", Object.assign(${JSON.stringify(LOW)}, { salt })),
      argon2.verifySync("${old}", "pä"),
    ];`);
    const made = await addonArgon2.hash("pä", { ...LOW, salt });
    expect(results).toEqual(["js", "js", true, ofText, made, true]);
  });

  test("runs Argon2 on a native module once it is given one", async () => {
    // Like react-native-quick-crypto, it has Node's two functions. Here it knows only two keys.
    const { password, salt: nonce, secret, data, m, t, p } = knownAnswer().job;
    const tiny = {
      salt: Buffer.from(nonce),
      secret: Buffer.from(secret),
      associatedData: Buffer.from(data),
    };
    const costs = { memoryCost: m, timeCost: t, parallelism: p };
    const keys = {
      [m]: [...(await addonArgon2.hash(Buffer.from(password), { ...tiny, ...costs, raw: true }))],
      65536: [...(await addonArgon2.hash("pw", { salt, raw: true }))],
    };
    const results = await onHermes(`
      const argon2Sync = (type, { memory }) => Uint8Array.from(${JSON.stringify(keys)}[memory]);
      const async = (...args) => Promise.resolve().then(() => args[2](null, argon2Sync(...args)));
      const { backend } = argon2.configure({ native: { argon2: async, argon2Sync } });
      return [backend, await argon2.hash("pw", { salt })];`);
    expect(results).toEqual(["native", await addonArgon2.hash("pw", { salt })]);
  });

  test("configure takes the functions of react-native-quick-crypto 1.1, by its own types", async () => {
    const cwd = folder(project, {
      "app.ts": `import { configure } from "uniscrypt/argon2";
        import { configure as configureMain } from "uniscrypt";
        import { argon2, argon2Sync } from "./package/lib/typescript/argon2";
        import { scrypt, scryptSync } from "./package/lib/typescript/scrypt";
        for (const each of [configure, configureMain]) {
          each({ native: { argon2, argon2Sync } });
          each({ native: { argon2, argon2Sync, scrypt, scryptSync } });
        }
        type Other = (type: string, parameters: { password: Uint8Array }) => Uint8Array;
        // @ts-expect-error
        configure({ native: { argon2, argon2Sync: (() => Uint8Array.of()) as Other } });`,
    });
    // It is not installed, since that would bring React Native along.
    await succeed("npm", ["pack", "--silent", "react-native-quick-crypto@1.1"], { cwd });
    const tarball = readdirSync(cwd).find((file) => file.endsWith(".tgz"));
    await succeed("tar", ["xzf", tarball, "package/lib/typescript"], { cwd });
    const flags = [
      "--ignoreConfig",
      "--strict",
      "--noEmit",
      "--skipLibCheck",
      "--module",
      "preserve",
    ];
    expect(await run(bin("tsc"), [...flags, "app.ts"], { cwd })).toMatchObject({
      code: 0,
      stdout: "",
    });
  });
});
