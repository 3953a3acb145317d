// The manual's override of scrypt-js, as it is written for each package manager.
import { join } from "node:path";
import { afterAll, beforeAll, expect, inject, test } from "vitest";
import { folder, succeed } from "../support/process.js";
import { recipe } from "../support/recipes.js";
import { HOSTS } from "./support/app.js";
import { registryWith } from "./support/registry.js";

const installed = (path) => join(HOSTS, "node_modules", path);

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

const PNPM = (url) => ["install", "--no-frozen-lockfile", "--ignore-scripts", "--registry", url];

test.each([
  ["npm", "npm", (url) => ["install", "--no-audit", "--ignore-scripts", "--registry", url]],
  ["pnpm 10", installed("pnpm10/bin/pnpm.cjs"), PNPM],
  ["later versions of pnpm", installed("pnpm/pnpm"), PNPM],
  ["Yarn 4", installed("@yarnpkg/cli-dist/bin/yarn.js"), () => ["install"]],
  ["Yarn 1", installed("yarn1/bin/yarn.js"), (url) => ["--ignore-scripts", "--registry", url]],
])("with %s, it reaches ethers 5 and spares ethers 4", async (name, program, args) => {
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
  // Each manager keeps its cache in the app, where this build of the tarball cannot outlive the test.
  const env = {
    HOME: cwd,
    npm_config_cache: join(cwd, ".cache"),
    npm_config_registry: registry.url,
    npm_config_update_notifier: "false",
    ...(name === "Yarn 4" && {
      YARN_NPM_REGISTRY_SERVER: registry.url,
      YARN_UNSAFE_HTTP_WHITELIST: "127.0.0.1",
      YARN_NODE_LINKER: "node-modules",
      YARN_ENABLE_IMMUTABLE_INSTALLS: "false",
      YARN_ENABLE_TELEMETRY: "false",
    }),
    YARN_DISABLE_SELF_UPDATE_CHECK: name === "Yarn 1" ? "true" : undefined,
    pnpm_config_update_notifier: "false",
  };
  await succeed(program, args(registry.url), { cwd, env });
  expect(await succeed(process.execPath, ["app.js"], { cwd })).toBe("true wasm-simd function\n");
});
