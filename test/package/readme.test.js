import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { JSDOM, VirtualConsole } from "jsdom";
import { expect, inject, onTestFinished, test } from "vitest";
import { vectors } from "../support/helpers.js";
import { bin, folder, ROOT, succeed } from "../support/process.js";
import { EXAMPLES } from "../support/readme.js";

const project = inject("project");
// jsdom runs no modules. The host tests run every HTML example in real browsers.
const examples = EXAMPLES.filter(({ code }) => !code.includes('type="module"'));

const RUNNERS = {
  js(code) {
    const name = code.includes("require(") ? "main.cjs" : "main.mjs";
    return succeed(process.execPath, [name], { cwd: folder(project, { [name]: code }) });
  },
  // Inside this package, Deno resolves its JSR name to the source.
  ts: (input) => succeed(bin("deno"), ["run", "--allow-read", "-"], { input }),
  html: (code) =>
    new Promise((resolve, reject) => {
      const virtualConsole = new VirtualConsole()
        .on("log", (line) => resolve(`${line}\n`))
        .on("jsdomError", reject);
      const requireJs = pathToFileURL(join(ROOT, "node_modules/requirejs/require.js"));
      const { window } = new JSDOM(code.replace('"require.js"', `"${requireJs}"`), {
        url: pathToFileURL(join(project, "index.html")).href,
        runScripts: "dangerously",
        resources: "usable",
        virtualConsole,
      });
      onTestFinished(() => window.close());
    }),
};

test("the README has examples in each language", () => {
  expect(new Set(examples.map(({ language }) => language))).toEqual(new Set(Object.keys(RUNNERS)));
});

test.each(examples)("$language example %# prints what its comments say", async (example) => {
  const { language, code, prints } = example;
  expect(prints.length).toBeGreaterThan(0);
  expect(await RUNNERS[language](code)).toBe(`${prints.join("\n")}\n`);
});

test("npm start prints a site password and a hash of each algorithm from the SIMD engine", async () => {
  const output = await succeed("npm", ["start"]);
  expect(output).toContain(vectors("site-passwords")[1].pass);
  expect(output).toMatch(/wasm-simd.*\$scrypt\$n=32768.*\$2b\$12\$.*\$argon2id\$/s);
});
