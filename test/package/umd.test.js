import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { createContext, runInContext } from "node:vm";
import { gzipSync } from "node:zlib";
import { JSDOM } from "jsdom";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { casesFor, passing, suiteOn } from "../conformance/cases.js";
import { conform } from "../conformance/suite.js";
import { fault, vectors } from "../support/helpers.js";
import { node } from "../support/process.js";

const PATH = join(inject("project"), "node_modules/uniscrypt/dist/uniscrypt.min.js");
const SOURCE = readFileSync(PATH, "utf8");

test("is at most 46 KB gzipped, and has none of uniscrypt/migrate", () => {
  expect(gzipSync(SOURCE).length).toBeLessThanOrEqual(46_000);
  expect(SOURCE).not.toMatch(/Illegal salt|AES-CTR|fbscrypt|signer/);
});

test("works under require(), with workers, and adds no global", async () => {
  const library = createRequire(PATH)("uniscrypt/dist/uniscrypt.min.js");
  let workers = 0;
  process.on("worker", () => workers++);
  expect(await conform(library, casesFor("few"))).toEqual(passing("wasm", "few"));
  expect(workers).toBeGreaterThan(0);
  expect(globalThis.uniscrypt).toBeUndefined();
});

test("works under RequireJS", async () => {
  const [{ password, service, hashId, pass }] = vectors("site-passwords");
  const script = `import requirejs from "requirejs";
    requirejs.config({ paths: { uniscrypt: ${JSON.stringify(PATH.slice(0, -3))} } });
    requirejs(["uniscrypt"], (u) => {
      u.getPasswordAsync("${password}", "${service}", "${hashId}").then(({ pass }) => {
        console.log(u.engine(), pass, typeof globalThis.uniscrypt);
      });
    });`;
  expect(await node(script)).toBe(`wasm-simd ${pass} undefined\n`);
});

describe("from a script tag in jsdom", () => {
  function page(before = "") {
    const { window } = new JSDOM("<body></body>", { runScripts: "dangerously" });
    onTestFinished(() => window.close());
    window.eval(before);
    const globals = Object.keys(window);
    const script = Object.assign(window.document.createElement("script"), { textContent: SOURCE });
    window.document.body.append(script);
    return { window, added: Object.keys(window).filter((name) => !globals.includes(name)) };
  }

  test.each([
    ["wasm", ""],
    ["js", "delete window.WebAssembly"],
  ])("adds one global, and runs on %s", async (backend, before) => {
    const { window, added } = page(before);
    expect(added).toEqual(["uniscrypt"]);
    expect(await conform(window.uniscrypt, casesFor("few"))).toEqual(passing(backend, "few"));
  });

  test.each([
    ['window.uniscrypt = "earlier"', "earlier"],
    ["", undefined],
  ])("noConflict gives back what was there %#", async (before, earlier) => {
    const { window } = page(before);
    const library = window.uniscrypt;
    expect(library.noConflict()).toBe(library);
    expect(window.uniscrypt).toBe(earlier);
    expect(await library.hashPassword("test123")).toMatch(/^90cc4aa71d17e314/);
  });
});

describe("on a bare engine", () => {
  function bare(before = "") {
    const context = createContext();
    runInContext(
      `delete globalThis.WebAssembly; delete globalThis.WeakRef; ${before}; ${SOURCE}`,
      context,
    );
    return (code) => runInContext(code, context);
  }

  test("all works without WebAssembly, timers, TextEncoder, atob or crypto, but for new salts", async () => {
    const run = bare();
    expect(run("typeof WebAssembly + typeof TextEncoder + typeof atob + typeof crypto")).toBe(
      "undefined".repeat(4),
    );
    expect(await run(suiteOn("uniscrypt", "few"))).toEqual(passing("js", "few"));
    await expect(run('uniscrypt.hash("a")')).rejects.toEqual(
      fault("MISSING_FEATURE", /crypto.getRandomValues/),
    );
  });

  test("the error names BigInt or normalize, for input that needs them", () => {
    const run = bare("delete globalThis.BigInt; delete String.prototype.normalize");
    const [{ id, hashId }] = vectors("site-passwords");
    expect(run(`uniscrypt.getHashId("${id}")`)).toBe(hashId);
    expect(() => run('uniscrypt.getHashId("a".repeat(30))')).toThrow(
      fault("MISSING_FEATURE", /BigInt/),
    );
    expect(() => run('uniscrypt.getHashId("é")')).toThrow(fault("MISSING_FEATURE", /normalize/));
  });
});
