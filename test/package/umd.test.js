import { createRequire } from "node:module";
import { createContext, runInContext } from "node:vm";
import { gzipSync } from "node:zlib";
import { JSDOM } from "jsdom";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { UMDS } from "../conformance/umd.js";
import { fault, vectors } from "../support/helpers.js";
import { node } from "../support/process.js";

const [MAIN] = UMDS;

/** Each file's gzipped budget, its entry, and text that only its algorithm has. */
const CONTENTS = {
  uniscrypt: { budget: 46_000, entry: "uniscrypt", mark: "syncScrypt" },
  bcrypt: { budget: 40_000, entry: "uniscrypt/bcrypt", mark: "genSaltSync" },
  argon2: { budget: 40_000, entry: "uniscrypt/argon2", mark: "memoryCost" },
};

function page(source, before = "") {
  const { window } = new JSDOM("<body></body>", { runScripts: "dangerously" });
  onTestFinished(() => window.close());
  window.eval(before);
  const globals = Object.keys(window);
  const script = Object.assign(window.document.createElement("script"), { textContent: source });
  window.document.body.append(script);
  return { window, added: Object.keys(window).filter((name) => !globals.includes(name)) };
}

function bare(source, before = "") {
  const context = createContext();
  runInContext(
    `delete globalThis.WebAssembly; delete globalThis.WeakRef; ${before}; ${source}`,
    context,
  );
  return (code) => runInContext(code, context);
}

describe.each(UMDS)("$name", ({ name, global, specifier, path, source, check, passing }) => {
  const { budget, entry } = CONTENTS[name];

  test(`is at most ${budget / 1000} KB gzipped`, () => {
    expect(gzipSync(source).length).toBeLessThanOrEqual(budget);
  });

  test("has its own kernel and algorithm, no other, and none of uniscrypt/migrate", () => {
    // Every WebAssembly module starts with these bytes.
    expect(source.match(/0061736d01000000/g)).toHaveLength(1);
    const algorithms = Object.keys(CONTENTS).filter((each) => source.includes(CONTENTS[each].mark));
    expect(algorithms).toEqual([name]);
    expect(/AES-CTR|fbscrypt|signer/.exec(source)?.[0]).toBeUndefined();
  });

  test("has a banner that credits the packages in it, and no others", () => {
    const [banner] = source.split("\n");
    expect(banner).toMatch(new RegExp(`^/\\*! ${entry}, with .*MIT \\*/$`));
    // Each is known by one of its error messages.
    expect([banner.includes("@noble/hashes"), banner.includes("scrypt-js")]).toEqual([
      source.includes("expected Uint8Array"),
      source.includes("N must be power of 2"),
    ]);
  });

  test("works under require(), with workers, and adds no global", async () => {
    const script = `import { createRequire } from "node:module";
      const library = createRequire(process.cwd() + "/")("${specifier}");
      let workers = 0;
      process.on("worker", () => workers++);
      const result = await ${check("library")};
      console.log(JSON.stringify([result, workers > 0, typeof ${global}]));`;
    const output = await node(script, { cwd: inject("project") });
    expect(JSON.parse(output)).toEqual([passing("wasm"), true, "undefined"]);
  });

  test("gives require() the names of its entry, and a default with the same functions", () => {
    const require = createRequire(path);
    const { default: byDefault, ...named } = require(specifier);
    expect([...Object.keys(named), "default"].sort()).toEqual(Object.keys(require(entry)).sort());
    expect({ ...byDefault }).toEqual(named);
  });

  test("gives Node's import its names and a default", async () => {
    const script = `import all, { configure } from "${specifier}";
      console.log(configure === all.configure, configure().backend);`;
    expect(await node(script, { cwd: inject("project") })).toBe("true wasm\n");
  });

  test("works under RequireJS", async () => {
    const script = `import requirejs from "requirejs";
      requirejs.config({ paths: { library: ${JSON.stringify(path.slice(0, -3))} } });
      requirejs(["library"], (library) => {
        ${check("library")}.then((result) => console.log(JSON.stringify([result, typeof ${global}])));
      });`;
    expect(JSON.parse(await node(script))).toEqual([passing("wasm"), "undefined"]);
  });

  describe("from a script tag in jsdom", () => {
    test.each([
      ["wasm", ""],
      ["js", "delete window.WebAssembly"],
    ])("adds one global, and runs on %s", async (backend, before) => {
      const { window, added } = page(source, before);
      expect(added).toEqual([global]);
      expect(await window.eval(check(global))).toEqual(passing(backend));
    });

    test.each([
      [`window.${global} = "earlier"`, "earlier"],
      ["", undefined],
    ])("noConflict gives back what was there %#", async (before, earlier) => {
      const { window } = page(source, before);
      window.kept = window[global];
      expect(window.kept.noConflict()).toBe(window.kept);
      expect(window[global]).toBe(earlier);
      expect(await window.eval(check("kept"))).toEqual(passing("wasm"));
    });
  });

  test("works without WebAssembly, timers, TextEncoder, atob or crypto, but for new salts", async () => {
    const run = bare(source);
    expect(run("typeof WebAssembly + typeof TextEncoder + typeof atob + typeof crypto")).toBe(
      "undefined".repeat(4),
    );
    expect(await run(check(global))).toEqual(passing("js"));
    await expect(run(`${global}.hash("a"${name === "bcrypt" ? ", 4" : ""})`)).rejects.toEqual(
      fault("MISSING_FEATURE", /crypto.getRandomValues/),
    );
  });
});

test("on a bare engine, the error names BigInt or normalize, for input that needs them", () => {
  const run = bare(MAIN.source, "delete globalThis.BigInt; delete String.prototype.normalize");
  const [{ id, hashId }] = vectors("site-passwords");
  expect(run(`uniscrypt.getHashId("${id}")`)).toBe(hashId);
  expect(() => run('uniscrypt.getHashId("a".repeat(30))')).toThrow(
    fault("MISSING_FEATURE", /BigInt/),
  );
  expect(() => run('uniscrypt.getHashId("é")')).toThrow(fault("MISSING_FEATURE", /normalize/));
});
