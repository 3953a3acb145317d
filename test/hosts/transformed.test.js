// The package as users' tools rewrite it, and under libraries that patch the host.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "@babel/core";
import { buildSync } from "esbuild";
import { createInstrumenter } from "istanbul-lib-instrument";
import ts from "typescript";
import { expect, inject, onTestFinished, test } from "vitest";
import { FORMATS } from "../../src/stored/formats/index.ts";
import { casesFor, passing } from "../conformance/cases.js";
import { FOREIGN } from "../support/foreign.js";
import { reference, vectors } from "../support/helpers.js";
import { folder, ROOT, succeed } from "../support/process.js";
import { serve } from "../support/serve.js";
import { appWith, HOSTS } from "./support/app.js";
import { launch } from "./support/browsers.js";

const project = inject("project");

/** The library's entries as one CommonJS module, for a tool to rewrite. */
const bundled = () =>
  buildSync({
    stdin: {
      contents: 'export * from "uniscrypt"; export * from "uniscrypt/migrate";',
      resolveDir: project,
    },
    bundle: true,
    format: "cjs",
    write: false,
  }).outputFiles[0].text;

async function runOn(library, script, data = {}) {
  const cwd = folder(project, {
    "library.cjs": library,
    "main.mjs": `import u from "./library.cjs";
      import { conform } from ${JSON.stringify(join(ROOT, "test/conformance/suite.js"))};
      const data = ${JSON.stringify(data)};
      console.log(JSON.stringify(await (async () => { ${script} })()));`,
  });
  return JSON.parse(await succeed(process.execPath, ["main.mjs"], { cwd }));
}

test("Babel's loose mode changes no format and no scheme", async () => {
  const { code } = transformSync(bundled(), {
    cwd: HOSTS,
    presets: [["@babel/preset-env", { loose: true, targets: "ie 11" }]],
    sourceType: "script",
    compact: true,
  });
  const others = [...FOREIGN, ...["stored-hashes-other", "other-algorithms"].flatMap(vectors)];
  const script = `const result = await conform(u, data.cases);
    for (const format of data.formats) {
      const stored = await u.hash("é", { format });
      const { hashedPassword } = u.parse(stored, { format });
      if (!(await u.verify("é", stored, { format })) || !hashedPassword.some(Boolean)) result.failures.push(format);
    }
    for (const { password, hash, previous } of data.others) {
      const options = { N: 2, previous: { ...previous, argon2: true } };
      if (!(await u.verifyAndUpgrade(password, hash, options)).upgraded) result.failures.push(hash);
    }
    return { ...result, rules: u.checkRules("required: [a-z]; allowed: digit; max-consecutive: 1").length };`;
  const data = { cases: casesFor(), formats: Object.keys(FORMATS), others };
  expect(await runOn(code, script, data)).toEqual({ ...passing("wasm"), rules: 20 });
});

test("the library spreads and destructures only arrays, which is all that loose mode can", () => {
  const entries = [
    "index",
    "migrate/index",
    ...[
      "node",
      "noble",
      "noble-argon2",
      "bleskomat",
      "scrypt-pwd",
      "bcrypt/index",
      "argon2/index",
    ].map((name) => `compat/${name}`),
  ];
  const program = ts.createProgram(
    entries.map((entry) => join(ROOT, `src/${entry}.ts`)),
    {
      strict: true,
      target: ts.ScriptTarget.ES2022,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
    },
  );
  const checker = program.getTypeChecker();
  const faults = [];
  let seen = 0;
  function visit(node) {
    const taken = ts.isSpreadElement(node)
      ? node.expression
      : ts.isArrayBindingPattern(node) && node;
    if (taken && ++seen && !checker.isArrayLikeType(checker.getTypeAtLocation(taken))) {
      faults.push(`${node.getSourceFile().fileName}: ${node.getText()}`);
    }
    ts.forEachChild(node, visit);
  }
  for (const file of program.getSourceFiles()) if (!file.isDeclarationFile) visit(file);
  expect([faults, seen > 50]).toEqual([[], true]);
});

test("under istanbul, the JavaScript kernel still runs in workers", async () => {
  const code = createInstrumenter({ esModules: false }).instrumentSync(bundled(), "library.cjs");
  const script = `WebAssembly.Module = undefined;
    const { backend } = u.configure({ native: { scrypt() {}, scryptSync() {} } });
    const replies = new Set();
    process.on("worker", (worker) => worker.on("message", ({ kind }) => replies.add(kind)));
    // A process's first call starts no worker.
    await u.hashPassword("a");
    const key = await u.scrypt("a", "b", 8192, 8, 1, 8);
    return [backend, replies.has("done"), Buffer.from(key).toString("hex")];`;
  expect(await runOn(code, script)).toEqual(["js", true, reference("a", "b", 8192, 8, 1, 8)]);
});

test("under zone.js, a call leaves no timer in its zone, and reports in that zone", async () => {
  const cwd = appWith(join(project, "node_modules/uniscrypt"), {
    "main.js": `import "zone.js";
      import { engine, hash, hashPassword } from "uniscrypt";
      // Angular is stable when its zone has no task pending.
      function inZone(name) {
        let pending = false;
        const seen = new Set();
        const onHasTask = (_delegate, _current, _target, { macroTask }) => { pending = macroTask; };
        const onProgress = () => void seen.add(Zone.current.name);
        return Zone.current.fork({ name, onHasTask })
          .run(() => Promise.all([hash("a", { onProgress }), hashPassword("a")]))
          .then(() => ({ pending, seen: [...seen] }));
      }
      window.result = async () => [await inZone("first"), await inZone("second"), engine()];`,
  });
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const { outputFiles } = buildSync({
    entryPoints: [join(cwd, "main.js")],
    bundle: true,
    write: false,
  });
  const server = await serve({
    "/a.js": outputFiles[0].text,
    "/a.html": '<script src="a.js"></script>',
  });
  onTestFinished(server.close);
  const browser = await launch("chromium");
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(`${server.url}/a.html`);
  expect(await page.evaluate("result()")).toEqual([
    { pending: false, seen: ["first"] },
    { pending: false, seen: ["second"] },
    "wasm-simd",
  ]);
});
