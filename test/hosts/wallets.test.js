// Wallets that were written for scrypt-js, with this package in its place.
import { createCipheriv } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { computeAddress, keccak256 } from "ethers";
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test } from "vitest";
import { reference } from "../support/helpers.js";
import { folder, succeed } from "../support/process.js";
import { serve } from "../support/serve.js";
import { launch } from "./support/browsers.js";
import { bundle } from "./support/bundlers.js";

const SECRET = `0x${"7a".repeat(32)}`;

/** A version 3 keystore, made with node:crypto's scrypt. */
function keystore(password) {
  const kdfparams = { n: 2 ** 14, r: 8, p: 2, dklen: 32, salt: "ab".repeat(32) };
  const key = Buffer.from(reference(password, Buffer.alloc(32, 0xab), 2 ** 14, 8, 2, 32), "hex");
  const iv = Buffer.alloc(16, 1);
  const sealed = createCipheriv("aes-128-ctr", key.subarray(0, 16), iv).update(
    SECRET.slice(2),
    "hex",
  );
  const crypto = {
    cipher: "aes-128-ctr",
    cipherparams: { iv: iv.toString("hex") },
    ciphertext: sealed.toString("hex"),
    kdf: "scrypt",
    kdfparams,
    mac: keccak256(Buffer.concat([key.subarray(16), sealed])).slice(2),
  };
  return JSON.stringify({ version: 3, address: computeAddress(SECRET).slice(2), crypto });
}

const JSON_TEXT = JSON.stringify(keystore("open sesame"));

/** Opens the keystore in every way that ethers 5 has, and one that ethers itself has written. */
const WITH_ETHERS = `(async () => {
  const seen = [];
  const wallet = await Wallet.fromEncryptedJson(${JSON_TEXT}, "open sesame", (f) => { seen.push(f); });
  const written = await wallet.encrypt("new", { scrypt: { N: 1024 } }, () => {});
  return {
    keys: [wallet, Wallet.fromEncryptedJsonSync(written, "new")].map((w) => w.privateKey),
    progress: [seen[0], seen.at(-1)],
    wrong: await Wallet.fromEncryptedJson(written, "wrong").catch((error) => error.message),
    engine: scryptJs.engine(),
  };
})()`;

const opened = (engine) => ({
  keys: [SECRET, SECRET],
  progress: [0, 1],
  wrong: "invalid password",
  engine,
});

async function install(manifest) {
  const cwd = folder(inject("scratch"), { "package.json": JSON.stringify(manifest) });
  const flags = ["--prefer-offline", "--no-audit", "--no-fund", "--ignore-scripts"];
  await succeed("npm", ["install", ...flags], { cwd });
  return cwd;
}

const projects = {};
let browser;

beforeAll(async () => {
  const tarball = `file:${inject("tarball")}`;
  projects.override = await install({
    dependencies: { ethers: "5", "web3-eth-accounts": "1", "ethereum-cryptography": "0.1.3" },
    overrides: { "scrypt-js": tarball },
  });
  projects.alias = await install({ dependencies: { ethers: "5", uniscrypt: tarball } });
  browser = await launch("chromium");
});
afterAll(() => browser?.close());

test("the override installs this package as scrypt-js, which it still depends on", () => {
  const path = join(projects.override, "node_modules/scrypt-js/package.json");
  expect(JSON.parse(readFileSync(path))).toMatchObject({
    name: "uniscrypt",
    dependencies: { "scrypt-js": expect.any(String) },
  });
});

describe.each([
  ["wasm-simd", []],
  ["scrypt-js", ["--no-expose-wasm"]],
])("required under the override, on %s", (engine, flags) => {
  async function evaluate(names, expression) {
    const script = `const scryptJs = require("scrypt-js"); ${names};
      Promise.resolve(${expression}).then((result) => console.log(JSON.stringify(result)));`;
    const options = { cwd: projects.override };
    return JSON.parse(await succeed(process.execPath, [...flags, "-e", script], options));
  }

  test("ethers 5", async () => {
    expect(await evaluate('const { Wallet } = require("ethers")', WITH_ETHERS)).toEqual(
      opened(engine),
    );
  });

  test("the rest of what scrypt-js accepts", async () => {
    const names = 'const byPath = ["scrypt-js/scrypt.js", "scrypt-js/scrypt"].map(require)';
    const expression =
      "byPath.map((library) => library.syncScrypt([], [], 16, 1, 1, 1, () => {})[0])";
    expect(await evaluate(names, expression)).toEqual([119, 119]);
  });

  test("web3-eth-accounts 1", async () => {
    const names = 'const accounts = new (require("web3-eth-accounts"))()';
    const expression = `[
      accounts.decrypt(${JSON_TEXT}, "open sesame").privateKey,
      accounts.decrypt(accounts.encrypt("${SECRET}", "new"), "new").privateKey,
    ]`;
    expect(await evaluate(names, expression)).toEqual([SECRET, SECRET]);
  });

  test("ethereum-cryptography 0.1.3", async () => {
    const names = `const { scrypt, scryptSync } = require("ethereum-cryptography/scrypt");
      const { n, r, p, salt } = JSON.parse(${JSON_TEXT}).crypto.kdfparams;
      const args = [Buffer.from("open sesame"), Buffer.from(salt, "hex"), n, p, r, 32]`;
    const expression = `scrypt(...args).then((key) => [key, scryptSync(...args)].map((k) => k.toString("hex")))`;
    const key = reference("open sesame", Buffer.alloc(32, 0xab), 2 ** 14, 8, 2, 32);
    expect(await evaluate(names, expression)).toEqual([key, key]);
  });
});

describe.each(["esbuild", "vite"])("ethers 5, bundled by %s", (bundler) => {
  test.each(["override", "alias"])("under the %s, with and without WebAssembly", async (route) => {
    const source = `import { Wallet } from "ethers"; import scryptJs from "scrypt-js";
      import "scrypt-js/thirdparty/setImmediate";
      window.result = ${WITH_ETHERS};`;
    const alias = route === "alias" ? { "scrypt-js": "uniscrypt" } : {};
    const { code } = await bundle(bundler, projects[route], source, alias);
    const body = '<script type="module" src="main.js"></script>';
    const server = await serve({
      "/main.js": code,
      "/wasm-simd.html": body,
      "/scrypt-js.html": { body, headers: { "content-security-policy": "script-src 'self'" } },
    });
    onTestFinished(server.close);
    const page = await browser.newPage();
    for (const engine of ["wasm-simd", "scrypt-js"]) {
      await page.goto(`${server.url}/${engine}.html`);
      expect(await page.evaluate("result")).toEqual(opened(engine));
    }
  });
});
