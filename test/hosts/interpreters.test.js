// Engines with no JIT, no WebAssembly and few globals.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { newQuickJSWASMModule } from "quickjs-emscripten";
import { describe, expect, inject, test } from "vitest";
import { getHashId, hashSync, normalizeService } from "../../src/index.ts";
import { reference, vectors } from "../support/helpers.js";
import { ROOT } from "../support/process.js";
import { runOnHermes } from "./support/hermes.js";

const library = join(inject("project"), "node_modules/uniscrypt");

async function runOnQuickJs(source) {
  // A module of its own is collected whole, so nothing in it needs to be disposed of.
  const context = (await newQuickJSWASMModule()).newContext();
  const umd = readFileSync(join(library, "dist/uniscrypt.min.js"), "utf8");
  const prelude = `var printed = ""; var print = (text) => printed += text; ${umd}; var u = uniscrypt;`;
  context.unwrapResult(context.evalCode(`${prelude} ${source}`)).dispose();
  context.unwrapResult(context.runtime.executePendingJobs());
  return context.unwrapResult(context.evalCode("printed")).consume(context.dump);
}

const HOSTS = [
  [
    "Metro and Hermes",
    (source) => runOnHermes(library, `import * as u from "uniscrypt"; ${source}`),
  ],
  ["QuickJS", runOnQuickJs],
];

describe.each(HOSTS)("%s", (_, run) => {
  /** Resolves to what the body of an async function returns. */
  const evaluate = async (body) =>
    JSON.parse(
      await run(`const hex = (key) => Array.from(key, (b) => (256 + b).toString(16).slice(1)).join("");
        (async () => { ${body} })().catch(String).then((result) => print(JSON.stringify(result)));`),
    );

  test("derives keys, hashes and site passwords on the JavaScript kernel", async () => {
    const id = "maria.alexandra.oliveira@example.com";
    const [site] = vectors("site-rules");
    const stored = hashSync("pä", { N: 64, format: "tarsnap" });
    const results = await evaluate(`
      const seen = [];
      return [
        u.configure().backend,
        hex(await u.scrypt("pä", "🔑", 2048, 8, 2, 16, (f) => void seen.push(f))),
        seen.length > 3,
        hex(u.syncScrypt("é".repeat(1001), "b", 16, 3, 5, 16)),
        u.getHashId("${id}"),
        (await u.getPasswordAsync(...${JSON.stringify([site.password, site.service, site.hashId, site.options])})).pass,
        await u.verify("pä", "${stored}"),
        u.normalizeService("É".repeat(1001)).length,
        await u.hash("\\u0301".repeat(1001)).catch((error) => error.code),
      ];`);
    expect(results).toEqual([
      "js",
      reference("pä", "🔑", 2048, 8, 2, 16),
      true,
      reference("é".repeat(1001), "b", 16, 3, 5, 16),
      getHashId(id),
      site.pass,
      true,
      1001,
      "LIMIT_EXCEEDED",
    ]);
    expect(results[4]).toMatch(/^c3727426cf46e5c3/);
  });

  test("runs on a native module once it is given one", async () => {
    // Like react-native-quick-crypto, it has Node's two functions. Here it knows only some keys.
    const keys = {
      4: reference(Buffer.of(1, 2, 3), Buffer.of(4, 5), 4, 1, 2, 32),
      [2 ** 17]: reference("a", "b", 2 ** 17, 8, 1, 32),
    };
    const results = await evaluate(`
      const scryptSync = (password, salt, length, { N }) =>
        Uint8Array.from(${JSON.stringify(keys)}[N].match(/../g), (byte) => parseInt(byte, 16));
      const scrypt = (...args) => Promise.resolve().then(() => args[4](null, scryptSync(...args)));
      const { backend } = u.configure({ native: { scrypt, scryptSync } });
      return [backend, hex(await u.scrypt("a", "b", 2 ** 17, 8, 1, 32))];`);
    expect(results).toEqual(["native", keys[2 ** 17]]);
  });

  test("gives every ID of up to 130 characters the power that V8 does", async () => {
    const entryPoints = [join(ROOT, "src/site/power.ts")];
    const options = { entryPoints, bundle: true, globalName: "power", write: false };
    const powers = (text) => `Array.from({ length: 131 }, (_, L) =>
      Array.from({ length: Math.max(L, 3) }, (_, i) => ${text}))`;
    const found = await evaluate(`${buildSync(options).outputFiles[0].text}
      return ${powers("power.powerText(L, i + 1)")};`);
    const exact = new Function(`return ${powers("String(Number(BigInt(L) ** BigInt(i + 1)))")}`);
    expect(found).toEqual(exact());
  });

  test("trims, lower-cases and composes the scripts of living languages as V8 does", async () => {
    // Beyond these, engines differ over letters that Unicode has added since version 13.
    const characters = [
      [1, 0x1c80],
      [0x1c90, 0x2c00],
      [0x3000, 0x3100],
      [0xfb00, 0x10000],
    ].flatMap(([from, to]) =>
      Array.from({ length: to - from }, (_, i) => String.fromCharCode(from + i)),
    );
    const names = [...characters, ...characters.map((c) => c.normalize("NFD")), "ΟΔΟΣ.gr", "ΟΔΟΣ"];
    const found = await evaluate(`return JSON.parse(${JSON.stringify(JSON.stringify(names))})
      .map((name) => encodeURIComponent(u.normalizeService(name)));`);
    expect(found).toEqual(names.map((name) => encodeURIComponent(normalizeService(name))));
  });
});
