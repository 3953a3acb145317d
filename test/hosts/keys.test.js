// Argon2 keys from the package: against Node's own, in a bundle, and under kdbxweb in browsers.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { argon2d, argon2id } from "@noble/hashes/argon2.js";
import { buildSync } from "esbuild";
import fc from "fast-check";
import kdbxweb from "kdbxweb";
import { afterAll, beforeAll, describe, expect, inject, test } from "vitest";
import { forDeriveKey, forNoble, settings } from "../support/argon2-settings.js";
import { runs } from "../support/fuzz.js";
import { folder, succeed } from "../support/process.js";
import { recipe } from "../support/recipes.js";
import { serve } from "../support/serve.js";
import { appWith, NEWEST_BIN } from "./support/app.js";
import { launch, OBSERVE } from "./support/browsers.js";
import { BUNDLER_NAMES, bundle } from "./support/bundlers.js";

test("deriveKey and the noble entry give the keys of Node's crypto.argon2", async () => {
  // Node has only version 19.
  const cases = fc
    .sample(settings, runs(200, 20))
    .map((given) => ({ ...given, version: 19 }))
    .map((given) => [given, forDeriveKey(given), forNoble(given)]);
  const cwd = folder(inject("project"), {
    "cases.json": JSON.stringify(cases, (_, value) =>
      value instanceof Uint8Array ? { bytes: [...value] } : value,
    ),
    "main.mjs": `import { argon2Sync } from "node:crypto";
      import { readFileSync } from "node:fs";
      import { backend, deriveKey, deriveKeySync } from "uniscrypt/argon2";
      import * as noble from "uniscrypt/noble/argon2";
      const cases = JSON.parse(readFileSync("cases.json"), (_, v) => (v?.bytes ? Uint8Array.from(v.bytes) : v));
      const rows = [];
      for (const [{ type, password, salt, secret, data, m, t, p, length }, ours, nobles] of cases) {
        const keys = [
          argon2Sync(type, { message: password, nonce: salt, secret, associatedData: data, memory: m, passes: t, parallelism: p, tagLength: length }),
          await deriveKey(...ours), deriveKeySync(...ours), await noble[type + "Async"](...nobles), noble[type](...nobles),
        ];
        rows.push(keys.map((key) => Buffer.from(key).toString("hex")));
      }
      console.log(JSON.stringify([backend(), rows]));`,
  });
  const [backend, rows] = JSON.parse(
    await succeed(join(NEWEST_BIN, "node"), ["main.mjs"], { cwd }),
  );
  expect([backend, rows.length]).toEqual(["wasm", cases.length]);
  expect(rows).toEqual(rows.map(([nodes]) => Array(5).fill(nodes)));
});

test.each(BUNDLER_NAMES)(
  "with %s, neither noble entry brings the other's algorithm",
  async (name) => {
    const algorithmsIn = async (entry) => {
      const source = `import * as all from "uniscrypt/${entry}"; window.result = all;`;
      const { warnings, code } = await bundle(name, inject("project"), source);
      expect(warnings).toEqual([]);
      return ["scrypt", "Argon2"].filter((algorithm) =>
        new RegExp(`name: ?["'\`]${algorithm}["'\`]`).test(code),
      );
    };
    expect(await algorithmsIn("noble/argon2")).toEqual(["Argon2"]);
    expect(await algorithmsIn("noble")).toEqual(["scrypt"]);
  },
);

const PASSWORD = "tröut \ufb01sh";
const credentials = () => new kdbxweb.Credentials(kdbxweb.ProtectedValue.fromString(PASSWORD));
const namesIn = (vault) => vault.getDefaultGroup().groups.map(({ name }) => name);

// In this process, kdbxweb runs on noble.
kdbxweb.CryptoEngine.setArgon2Impl(async (password, salt, m, t, dkLen, p, type, version) =>
  (type ? argon2id : argon2d)(new Uint8Array(password), new Uint8Array(salt), {
    m,
    t,
    p,
    dkLen,
    version,
  }),
);

async function vaultFile(kdf) {
  const vault = kdbxweb.Kdbx.create(credentials(), "vault");
  const { UInt32, UInt64 } = kdbxweb.VarDictionary.ValueType;
  vault.setKdf(kdbxweb.Consts.KdfId[kdf]);
  vault.header.kdfParameters.set("M", UInt64, new kdbxweb.Int64(16 * 2 ** 20));
  vault.header.kdfParameters.set("I", UInt64, new kdbxweb.Int64(5));
  vault.header.kdfParameters.set("P", UInt32, 2);
  vault.createGroup(vault.getDefaultGroup(), "from Node");
  return Array.from(new Uint8Array(await vault.save()));
}

const APP = `${recipe("deriving-keys.md", "KeePass files")}
  import { configure } from "uniscrypt/argon2";
  window.run = async (bytes, password) => {
    const file = () => Uint8Array.from(bytes).buffer;
    const [opening, saving] = [[], []];
    const vault = await openVault(file(), password, { onProgress: (f) => void opening.push(f) });
    const names = vault.getDefaultGroup().groups.map(({ name }) => name);
    vault.createGroup(vault.getDefaultGroup(), "from the browser");

    // So many passes would take minutes.
    const { kdfParameters } = vault.header;
    const passes = kdfParameters.get("I");
    const setPasses = (count) => kdfParameters.set("I", kdbxweb.VarDictionary.ValueType.UInt64, count);
    setPasses(new kdbxweb.Int64(100000));
    const controller = new AbortController();
    const onProgress = (f) => void (f > 0 && setTimeout(() => controller.abort()));
    const cancelled = await saveVault(vault, { signal: controller.signal, onProgress }).catch((e) => e.name);
    setPasses(passes);

    const saved = await saveVault(vault, { onProgress: (f) => void saving.push(f) });
    const wrong = await openVault(file(), "wrong").catch((error) => error.code);
    const { backend } = configure();
    return { names, opening, saving, cancelled, wrong, backend, saved: Array.from(new Uint8Array(saved)) };
  };`;

describe.each([
  ["chromium", "Argon2d"],
  ["firefox", "Argon2id"],
])("in %s, the manual's lines for kdbxweb", (name, kdf) => {
  let cwd;
  let server;
  let browser;

  beforeAll(async () => {
    cwd = appWith(join(inject("project"), "node_modules/uniscrypt"), { "index.js": APP });
    const { outputFiles } = buildSync({
      ...{ absWorkingDir: cwd, entryPoints: ["index.js"], bundle: true, write: false },
      // kdbxweb names Node's crypto, which it does not use in a browser.
      ...{ external: ["crypto"], banner: { js: "var require = () => ({});" } },
    });
    server = await serve({
      "/main.js": outputFiles[0].text,
      "/index.html": `<script>${OBSERVE}</script><script src="main.js"></script>`,
    });
    browser = await launch(name);
  });
  afterAll(async () => {
    await browser?.close();
    server?.close();
    rmSync(cwd, { recursive: true, force: true });
  });

  test(`open and save a file under ${kdf}, with progress and a cancel`, async () => {
    const page = await browser.newPage();
    await page.goto(`${server.url}/index.html`);
    const args = JSON.stringify([await vaultFile(kdf), PASSWORD]);
    const { opening, saving, saved, ...rest } = await page.evaluate(
      `run(...${args}).then(observed)`,
    );
    expect(rest).toEqual({
      names: ["Recycle Bin", "from Node"],
      cancelled: "AbortError",
      wrong: "InvalidKey",
      backend: "wasm",
      workers: true,
    });
    for (const seen of [opening, saving]) {
      expect([seen[0], seen.length > 4, seen.at(-1)]).toEqual([0, true, 1]);
    }
    const vault = await kdbxweb.Kdbx.load(Uint8Array.from(saved).buffer, credentials());
    expect(namesIn(vault)).toEqual(["Recycle Bin", "from Node", "from the browser"]);
  });
});
