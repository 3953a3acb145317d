import { readFileSync, rmSync } from "node:fs";
import { relative } from "node:path";
import commonjs from "@rollup/plugin-commonjs";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import terser from "@rollup/plugin-terser";
import typescript from "@rollup/plugin-typescript";
import type { OutputOptions, Plugin, RollupOptions } from "rollup";
import { dts } from "rollup-plugin-dts";

const entries = {
  index: "src/index.ts",
  migrate: "src/migrate/index.ts",
  "scrypt-pwd": "src/compat/scrypt-pwd.ts",
  bleskomat: "src/compat/bleskomat.ts",
};

const external = ["bcryptjs", /^node:/];

const banner =
  "/*! uniscrypt, with @noble/hashes (c) 2022 Paul Miller and scrypt-js (c) 2016 Richard Moore. MIT */";

// Types are checked once, by `npm run typecheck`, and not by each of these builds.
const compile = (): Plugin =>
  typescript({
    include: ["src/**"],
    compilerOptions: { outDir: "dist", rootDir: ".", noCheck: true, types: [], lib: ["es5"] },
  });

/**
 * Even the sync form of scrypt-js, the only one used, looks up `setImmediate` or else `setTimeout`.
 * It calls neither, but the look-up throws where both are missing, as in QuickJS.
 */
const noTimers: Plugin = {
  name: "no-timers",
  transform: (code, id) =>
    /scrypt-js[\\/]scrypt\.js$/.test(id) && !id.startsWith("\0")
      ? code.replace('"use strict";', "$& const setImmediate = null;")
      : null,
};

/**
 * Two dependencies are built in. As files of their own they double the time of an import.
 * @noble/hashes is ESM only, which Jest cannot require. And in a project that puts this package in
 * the place of scrypt-js, an import of that name would lead back here.
 */
const bundling = (): Plugin[] => [compile(), nodeResolve({ browser: true }), noTimers, commonjs()];

const OWN_CHUNK = /^(index|cli|compat|migrate)\b/;

/** Every entry shares the one `core` chunk, and so one engine and one pool. */
const modules = (dir: string, format: "es" | "cjs", extension: string): OutputOptions => ({
  dir: "dist",
  format,
  entryFileNames: `${dir}/[name].${extension}`,
  chunkFileNames: `${dir}/[name].${extension}`,
  manualChunks: (id) => (OWN_CHUNK.test(relative("src", id)) ? undefined : "core"),
  hoistTransitiveImports: false,
  minifyInternalExports: false,
  banner: ({ name }) => (name === "cli" ? "#!/usr/bin/env node" : name === "core" ? banner : ""),
});

/** Swaps the embedded kernel for an import of the same bytes as a .wasm file. */
const staticKernel: Plugin = {
  name: "static-kernel",
  resolveId(source, importer) {
    if (source === "./kernel.wasm") return { id: source, external: true };
    if (!source.startsWith("./compile.") || source.includes("workerd")) return null;
    return this.resolve("./compile.workerd.ts", importer);
  },
  generateBundle() {
    const [, hex] = readFileSync("src/scrypt/lanes/wasm.generated.ts", "utf8").split('"');
    this.emitFile({
      type: "asset",
      fileName: "workerd/kernel.wasm",
      source: Buffer.from(hex, "hex"),
    });
  },
};

const minify = terser({
  ecma: 2020,
  compress: { passes: 3, lhs_constants: false },
  // Node finds the named exports of a CommonJS file by looking for this word.
  mangle: { reserved: ["exports"] },
  format: { comments: false, ascii_only: true, preamble: banner },
});

for (const dir of ["esm", "cjs", "workerd"])
  rmSync(`dist/${dir}`, { recursive: true, force: true });

const config: RollupOptions[] = [
  {
    input: { ...entries, cli: "src/cli/main.ts" },
    external,
    plugins: bundling(),
    output: modules("esm", "es", "mjs"),
  },
  {
    input: entries,
    external,
    plugins: bundling(),
    output: modules("cjs", "cjs", "cjs"),
  },
  {
    input: entries,
    external,
    makeAbsoluteExternalsRelative: false,
    plugins: [staticKernel, ...bundling()],
    output: modules("workerd", "es", "mjs"),
  },
  {
    input: entries,
    external: [...external, /^@noble/],
    plugins: [dts()],
    // It warns that `Bytes` is not exported. That alias resolves to Buffer or Uint8Array.
    onwarn: (warning, warn) => warning.message.includes("re-export: Bytes.") || warn(warning),
    output: [modules("esm", "es", "d.mts"), modules("cjs", "es", "d.cts")],
  },
  {
    input: entries.index,
    plugins: bundling(),
    output: {
      file: "dist/uniscrypt.min.js",
      format: "umd",
      name: "uniscrypt",
      noConflict: true,
      plugins: [minify],
    },
  },
];

export default config;
