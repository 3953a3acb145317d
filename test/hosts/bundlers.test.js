import { gzipSync } from "node:zlib";
import { JSDOM } from "jsdom";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { vectors } from "../support/helpers.js";
import { BUNDLER_NAMES, bundle } from "./support/bundlers.js";

function runInPage(code) {
  const { window } = new JSDOM("", { runScripts: "outside-only" });
  onTestFinished(() => window.close());
  // Vite's preload shim would otherwise watch the document.
  window.DOMTokenList.prototype.supports = () => true;
  window.eval(code);
  return window.result;
}

describe.each(BUNDLER_NAMES)("%s", (name) => {
  test("bundles every entry with no warning, and the result runs", async () => {
    const [old] = vectors("stored-hashes-other");
    const source = `import { engine, verify } from "uniscrypt";
      import { verifyAndUpgrade } from "uniscrypt/migrate";
      import * as pwd from "uniscrypt/scrypt-pwd";
      import * as bleskomat from "uniscrypt/bleskomat";
      import { scryptSync } from "uniscrypt/node";
      window.result = verifyAndUpgrade("${old.password}", "${old.hash}", { N: 16 }).then(async (r) => [
        engine(),
        await verify("${old.password}", r.upgraded),
        await pwd.verify("a", await bleskomat.hash("a", "salt")),
        scryptSync("", "", 1, { N: 16, r: 1 })[0],
      ].join());`;
    const { warnings, code } = await bundle(name, inject("project"), source);
    expect(warnings).toEqual([]);
    expect(code).toContain("Illegal salt");
    expect(await runInPage(code)).toBe("wasm-simd,true,true,119");
  });

  test("gives an app that imports only scrypt at most 28 KB of it, gzipped", async () => {
    const source = 'import { scrypt } from "uniscrypt"; window.result = scrypt;';
    const { code } = await bundle(name, inject("project"), source);
    expect(gzipSync(code).length).toBeLessThanOrEqual(28_000);
  });

  test("gives hashPassword alone no format codec, site scheme or bcrypt", async () => {
    const source =
      'import { hashPassword } from "uniscrypt"; window.result = hashPassword("test123");';
    const { code } = await bundle(name, inject("project"), source);
    const unwanted =
      /\$scrypt|\$7\\?\$|c2NyeXB0|\{scrypt\}|scrypt:[($]|s0\\|NFKC|max-consecutive|Illegal salt/;
    expect(unwanted.exec(code)?.[0]).toBeUndefined();
    expect(await runInPage(code)).toMatch(/^90cc4aa71d17e314/);
  });
});
