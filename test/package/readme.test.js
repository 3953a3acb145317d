import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { JSDOM, VirtualConsole } from "jsdom";
import { expect, inject, onTestFinished, test } from "vitest";
import { vectors } from "../support/helpers.js";
import { bin, folder, ROOT, succeed } from "../support/process.js";

const project = inject("project");
const README = readFileSync(join(ROOT, "README.md"), "utf8");
const examples = [...README.matchAll(/^```(js|ts|html)\n(.*?)^```/gms)].map((match) =>
  match.slice(1),
);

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
  expect(new Set(examples.map(([language]) => language))).toEqual(new Set(Object.keys(RUNNERS)));
});

test.each(examples)("%s example %# prints what its comments say", async (language, code) => {
  const promised = [...code.matchAll(/console\.log\(.*; \/\/ (.*)/g)].map(
    (match) => `${match[1]}\n`,
  );
  expect(promised.length).toBeGreaterThan(0);
  expect(await RUNNERS[language](code)).toBe(promised.join(""));
});

test("npm start prints a site password and a hash of each algorithm from the SIMD engine", async () => {
  const output = await succeed("npm", ["start"]);
  expect(output).toContain(vectors("site-passwords")[1].pass);
  expect(output).toMatch(/wasm-simd.*\$scrypt\$n=32768.*\$2b\$12\$.*\$argon2id\$/s);
});
