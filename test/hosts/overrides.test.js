// The manual's override of scrypt-js, as it is written for each package manager.
import { afterAll, beforeAll, expect, inject, test } from "vitest";
import { folder, succeed } from "../support/process.js";
import { recipe } from "../support/recipes.js";
import { installWith, MANAGERS } from "./support/managers.js";
import { registryWith } from "./support/registry.js";

/** A wallet from each version of ethers, written and read again. */
const APP = `const { createRequire } = require("node:module");
  const wallets = require("@ethersproject/json-wallets");
  const { Wallet } = require("ethers");
  const scryptOf = (name) => createRequire(require.resolve(name))("scrypt-js");
  (async () => {
    const wallet = new Wallet("0x" + "7a".repeat(32));
    const json = await wallet.encrypt("open", { scrypt: { N: 1024 } });
    const opened = [await Wallet.fromEncryptedJson(json, "open"), await wallets.decryptKeystore(json, "open")];
    console.log(
      opened.every(({ privateKey }) => privateKey === wallet.privateKey),
      scryptOf("@ethersproject/json-wallets").engine(),
      typeof scryptOf("ethers"),
    );
  })();`;

let registry;
beforeAll(async () => {
  registry = await registryWith(inject("tarball"));
});
afterAll(() => registry?.close());

test.each(Object.keys(MANAGERS))(
  "with %s, it reaches ethers 5 and spares ethers 4",
  async (name) => {
    const written = recipe("replacing-a-package.md", `With ${name}`);
    const isJson = written.startsWith("{");
    const dependencies = { ethers: "4", "@ethersproject/json-wallets": "5" };
    const cwd = folder(inject("scratch"), {
      "package.json": JSON.stringify({
        private: true,
        dependencies,
        ...(isJson && JSON.parse(written)),
      }),
      ...(!isJson && { "pnpm-workspace.yaml": written }),
      "yarn.lock": "",
      "app.js": APP,
    });
    await installWith(name, cwd, registry.url);
    expect(await succeed(process.execPath, ["app.js"], { cwd })).toBe("true wasm-simd function\n");
  },
);
