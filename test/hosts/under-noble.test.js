// Packages that were written for @noble/hashes, bundled with the alias, on what they wrote without it.
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Argon2id } from "@cosmjs/crypto";
import { Encrypter } from "age-encryption";
import { buildSync } from "esbuild";
import { decrypt, encrypt } from "nostr-tools/nip49";
import * as Keystore from "ox/Keystore";
import { afterAll, beforeAll, expect, inject, onTestFinished, test } from "vitest";
import webpack from "webpack";
import { succeed } from "../support/process.js";
import { recipe } from "../support/recipes.js";
import { serve } from "../support/serve.js";
import { appWith, hostBin } from "./support/app.js";
import { launch } from "./support/browsers.js";

const SECRET = Array(32).fill(0x7a);
const HEX = `0x${"7a".repeat(32)}`;
const password = "tröut \ufb01sh";

const ARGON2 = { outputLength: 32, opsLimit: 2, memLimitKib: 4096 };

let cwd;
let browser;

beforeAll(async () => {
  const age = new Encrypter();
  age.setPassphrase(password);
  age.setScryptWorkFactor(14);
  const [key, options] = Keystore.scrypt({ password, n: 2 ** 16 });
  const written = {
    nostr: encrypt(Uint8Array.from(SECRET), password),
    age: Array.from(await age.encrypt("a secret")),
    ox: Keystore.encrypt(HEX, key, options),
  };
  cwd = appWith(join(inject("project"), "node_modules/uniscrypt"), {
    "vite.config.mjs": `${recipe("replacing-a-package.md", "Under @noble/hashes")}
      export default { resolve, build: { rollupOptions: { input: "src/index.js", output: { entryFileNames: "main.js" } } } };`,
    "src/index.js": `import { Argon2id } from "@cosmjs/crypto";
      import { Decrypter } from "age-encryption";
      import { decrypt, encrypt } from "nostr-tools/nip49";
      import * as Keystore from "ox/Keystore";
      import { engine, stats } from "uniscrypt";
      const written = ${JSON.stringify(written)};
      const password = ${JSON.stringify(password)};
      const age = new Decrypter();
      age.addPassphrase(password);
      const readers = [
        () => Array.from(decrypt(written.nostr, password)),
        () => age.decrypt(Uint8Array.from(written.age), "text"),
        () => Keystore.decrypt(written.ox, Keystore.toKey(written.ox, { password })),
        async () => Keystore.decrypt(written.ox, await Keystore.toKeyAsync(written.ox, { password })),
        async () => Array.from(await Argon2id.execute(password, new Uint8Array(16), ${JSON.stringify(ARGON2)})),
        () => encrypt(Uint8Array.from(${JSON.stringify(SECRET)}), password, 12),
      ];
      window.run = async (index) => [await readers[index](), engine(), stats().bytes > 2 ** 20];`,
  });
  browser = await launch("chromium");
});
afterAll(async () => {
  await browser?.close();
  rmSync(cwd, { recursive: true, force: true });
});

const alias = {
  "@noble/hashes/scrypt.js": "uniscrypt/noble",
  "@noble/hashes/argon2.js": "uniscrypt/noble/argon2",
};

const BUILDS = {
  vite: () => succeed(hostBin("vite"), ["build"], { cwd }),
  esbuild: () =>
    buildSync({
      absWorkingDir: cwd,
      entryPoints: ["src/index.js"],
      outfile: "dist/main.js",
      bundle: true,
      alias,
    }),
  webpack: () =>
    new Promise((resolve, reject) => {
      const config = {
        context: cwd,
        mode: "none",
        output: { path: join(cwd, "dist") },
        // These packages lie outside the app, where they would not find what it has installed.
        resolve: { alias, modules: ["node_modules", join(cwd, "node_modules")] },
      };
      webpack(config, (error, stats) =>
        error || stats.hasErrors() ? reject(error ?? new Error(`${stats}`)) : resolve(),
      );
    }),
};

test.each(Object.keys(BUILDS))("with %s, each package runs on the kernel", async (bundler) => {
  await BUILDS[bundler]();
  const server = await serve({
    "/main.js": readFileSync(join(cwd, "dist/main.js")),
    "/index.html": '<script type="module" src="main.js"></script>',
  });
  onTestFinished(server.close);
  const page = await browser.newPage();
  const results = [];
  for (let i = 0; i < 6; i++) {
    // In a new page, only this one call can have made the engine hold a table.
    await page.goto(`${server.url}/index.html`);
    const [result, ...engine] = await page.evaluate(`run(${i})`);
    expect(engine).toEqual(["wasm-simd", true]);
    results.push(result);
  }
  expect(Array.from(decrypt(results.pop(), password))).toEqual(SECRET);
  const key = await Argon2id.execute(password, new Uint8Array(16), ARGON2);
  expect(results).toEqual([SECRET, "a secret", HEX, HEX, Array.from(key)]);
});
