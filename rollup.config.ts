import { rmSync } from "node:fs";
import { relative } from "node:path";
import commonjs from "@rollup/plugin-commonjs";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import terser from "@rollup/plugin-terser";
import typescript from "@rollup/plugin-typescript";
import type { OutputOptions, Plugin, RollupOptions } from "rollup";
import { dts } from "rollup-plugin-dts";
import { MINIFY } from "./kernel/minify.ts";
import { singlePage } from "./page/build.ts";
import { KERNEL } from "./src/scrypt/lanes/wasm.generated.ts";

const entries = {
  index: "src/index.ts",
  migrate: "src/migrate/index.ts",
  "scrypt-pwd": "src/compat/scrypt-pwd.ts",
  bleskomat: "src/compat/bleskomat.ts",
  node: "src/compat/node.ts",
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

/** What only some entries need. noble's legacy.js has SHA-1, for PBKDF2 hashes. */
const OWN_CHUNK = /^(index|cli|compat|migrate)\b|hashes[\\/]legacy\.js$/;

/** The default export is one more name. With no `__esModule`, loaders treat the rest as ever. */
const EXPORTS: OutputOptions = { exports: "named", esModule: false };

/** Every entry shares the one `core` chunk, and so one engine and one pool. */
const modules = (dir: string, format: "es" | "cjs", extension: string): OutputOptions => ({
  ...EXPORTS,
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
    this.emitFile({
      type: "asset",
      fileName: "workerd/kernel.wasm",
      source: Buffer.from(KERNEL, "hex"),
    });
  },
};

const minify = terser({
  ...MINIFY,
  format: { comments: false, ascii_only: true, preamble: banner },
});

/**
 * Moves the kernel's hex to the top of a file. In the middle, it would hold like code further apart
 * than gzip can see. A user's minifier may move it to where it is used, so that goes too.
 */
const kernelFirst: Plugin = {
  name: "kernel-first",
  renderChunk(code, _chunk, { format }) {
    if (format === "umd") {
      const named = code.replace(`"${KERNEL}"`, "KERNEL");
      return named.replace('"use strict";', `$&const KERNEL="${KERNEL}";`);
    }
    const lines = /^\/\*\*.*\nconst (KERNEL|compile) = .*\n/gm;
    return (code.match(lines) ?? []).join("") + code.replace(lines, "");
  },
};

for (const dir of ["esm", "cjs", "workerd"])
  rmSync(`dist/${dir}`, { recursive: true, force: true });

const config: RollupOptions[] = [
  {
    input: { ...entries, cli: "src/cli/main.ts" },
    external,
    plugins: bundling(),
    output: { ...modules("esm", "es", "mjs"), plugins: [kernelFirst] },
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
    // It warns that the aliases for bytes are not exported. They resolve to Buffer or Uint8Array.
    onwarn: (warning, warn) =>
      /re-export: (BufferOr)?Bytes\./.test(warning.message) || warn(warning),
    output: [modules("esm", "es", "d.mts"), modules("cjs", "es", "d.cts")],
  },
  {
    input: entries.index,
    plugins: bundling(),
    output: {
      ...EXPORTS,
      file: "dist/uniscrypt.min.js",
      format: "umd",
      name: "uniscrypt",
      noConflict: true,
      plugins: [minify, kernelFirst],
    },
  },
  {
    input: "page/generator.js",
    plugins: [singlePage],
    output: { file: "dist/generator.html", format: "iife" },
  },
];

export default config;
