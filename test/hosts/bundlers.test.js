import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { JSDOM } from "jsdom";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { vectors } from "../support/helpers.js";
import { ROOT, run } from "../support/process.js";
import { appWith, hostBin } from "./support/app.js";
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
    expect(code).toContain("plain bcrypt");
    expect(await runInPage(code)).toBe("wasm-simd,true,true,119");
  });

  test("gives an app that imports only scrypt at most 35 KB of it, gzipped", async () => {
    const source = 'import { scrypt } from "uniscrypt"; window.result = scrypt;';
    const { code } = await bundle(name, inject("project"), source);
    expect(gzipSync(code).length).toBeLessThanOrEqual(35_000);
  });

  test("gives hashPassword alone no format codec, site scheme or bcrypt", async () => {
    const source =
      'import { hashPassword } from "uniscrypt"; window.result = hashPassword("test123");';
    const { code } = await bundle(name, inject("project"), source);
    const unwanted =
      /\$scrypt|\$7\\?\$|c2NyeXB0|\{scrypt\}|scrypt:[($]|s0\\|NFKC|max-consecutive|plain bcrypt/;
    expect(unwanted.exec(code)?.[0]).toBeUndefined();
    expect(await runInPage(code)).toMatch(/^90cc4aa71d17e314/);
  });
});

// Parcel does not start with the latest @lezer/lr, so package.json here holds that back.
test("Parcel bundles the entries with the manual's setting, and not without", async () => {
  const manual = readFileSync(join(ROOT, "docs/runtimes.md"), "utf8");
  const [, setting] = /^\| Parcel .*?`(.*?)`/m.exec(manual);
  async function build(settings) {
    const cwd = appWith(join(inject("project"), "node_modules/uniscrypt"), {
      "package.json": `{ ${settings} }`,
      // Parcel takes the nearest lock file's folder for the project's.
      "package-lock.json": "{}",
      "index.html": '<script type="module" src="main.js"></script>',
      "main.js": `import { engine, hash } from "uniscrypt";
        import { verifyAndUpgrade } from "uniscrypt/migrate";
        const options = { N: 16 };
        window.result = hash("a", options)
          .then((stored) => verifyAndUpgrade("a", stored, options))
          .then(({ valid }) => [engine(), valid].join());`,
    });
    onTestFinished(() => rmSync(cwd, { recursive: true }));
    const args = ["build", "index.html", "--no-autoinstall", "--no-source-maps"];
    const { code, stderr } = await run(hostBin("parcel"), args, { cwd });
    if (code) return stderr;
    const script = readdirSync(join(cwd, "dist")).find((name) => name.endsWith(".js"));
    return runInPage(readFileSync(join(cwd, "dist", script), "utf8"));
  }
  expect(await build("")).toMatch(/Failed to resolve 'uniscrypt\/migrate'/);
  expect(await build(setting)).toBe("wasm-simd,true");
});
