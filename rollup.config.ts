import { rmSync } from "node:fs";
import { relative } from "node:path";
import commonjs from "@rollup/plugin-commonjs";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import terser from "@rollup/plugin-terser";
import typescript from "@rollup/plugin-typescript";
import type { OutputOptions, Plugin, RollupOptions } from "rollup";
import { dts } from "rollup-plugin-dts";
import { forBundlers } from "./build/bundlers.ts";
import { ENTRIES, fileOf } from "./build/entries.ts";
import { licences } from "./build/licences.ts";
import { forNode } from "./build/node.ts";
import { singlePage } from "./build/page.ts";
import { replaceIn, rewrite } from "./build/replace.ts";
import { UMD_FILES, type Umd } from "./build/umd.ts";
import { importKernels, KERNEL_FILES, KERNEL_PATHS } from "./build/workerd.ts";

const entries = Object.fromEntries(
  Object.entries(ENTRIES).map(([entry, source]) => [fileOf(entry), source]),
);

/** Only the command has any, and csv-parse names one with no prefix. */
const external = [/^node:/, "stream"];

const NOBLE = "@noble/hashes (c) 2022 Paul Miller";
const SCRYPT_JS = "scrypt-js (c) 2016 Richard Moore";

const banner = `/*! uniscrypt, with ${NOBLE} and ${SCRYPT_JS}. MIT */`;

// Types are checked once, by `npm run typecheck`, and not by each of these builds.
const compile = (): Plugin =>
  typescript({
    include: ["src/**", "page/**"],
    compilerOptions: { outDir: "dist", rootDir: ".", noCheck: true, types: [], lib: ["es5"] },
  });

/**
 * Even the sync form of scrypt-js, the only one used, looks up `setImmediate` or else `setTimeout`.
 * It calls neither, but the look-up throws where both are missing, as in QuickJS.
 */
const noTimers = (): Plugin =>
  rewrite("scrypt-js/scrypt.js", (code) =>
    replaceIn(code, '"use strict";', '"use strict"; const setImmediate = null;', "scrypt-js"),
  );

/**
 * The dependencies are built in. As files of their own they double the time of an import.
 * @noble/hashes is ESM only, which Jest cannot require. And in a project that puts this package in
 * the place of scrypt-js, an import of that name would lead back here.
 */
const bundling = (hasScryptJs = true): Plugin[] => [
  compile(),
  nodeResolve({ browser: true, preferBuiltins: true }),
  ...(hasScryptJs ? [noTimers()] : []),
  commonjs(),
];

/** The folders and files in src/ that hold an entry. Rollup splits their code by who uses it. */
const ENTRY_FOLDERS = Object.values(ENTRIES).map((source) => source.split(/[/.]/)[1]);

/** Where a module goes, by its path from src/. With a chunk for each algorithm, an app loads only its own. */
const CHUNKS: [RegExp, string | undefined][] = [
  [new RegExp(`^(${ENTRY_FOLDERS.join("|")})\\b`), undefined],
  [/^(cli|saved-sites)\b|hashes\/(legacy|sha3)\.js$/, undefined],
  [/csv-parse|streamparser/, "parsers"],
  [/^bcrypt\//, "bcrypt-core"],
  [/^argon2\/|hashes\/(blake2|_blake)\.js$/, "argon2-core"],
  [/hashes\/(sha2|hmac|pbkdf2)\.js$/, "sha2"],
  [/^(scrypt|site|stored|api|version)\b|scrypt-js|commonjsHelpers/, "core"],
  [/./, "pool"],
];

const chunkOf = (id: string): string | undefined =>
  CHUNKS.find(([paths]) => paths.test(relative("src", id).replaceAll("\\", "/")))?.[1];

/** The default export is one more name. With no `__esModule`, loaders treat the rest as ever. */
const EXPORTS: OutputOptions = { exports: "named", esModule: false };

/** Every entry shares the one `pool` chunk, and so one engine and one pool. */
const modules = (dir: string, format: "es" | "cjs", extension: string): OutputOptions => ({
  ...EXPORTS,
  dir: "dist",
  format,
  entryFileNames: `${dir}/[name].${extension}`,
  chunkFileNames: `${dir}/[name].${extension}`,
  manualChunks: chunkOf,
  hoistTransitiveImports: false,
  minifyInternalExports: false,
  banner: ({ name }) => (name === "cli" ? "#!/usr/bin/env node" : name === "pool" ? banner : ""),
});

const minify = (preamble: string): Plugin =>
  terser({
    ecma: 2020,
    compress: { passes: 3 },
    // Node finds the named exports of a CommonJS file by looking for this word.
    mangle: { reserved: ["exports"] },
    format: { comments: false, ascii_only: true, preamble },
  });

/**
 * A page's `trusted-types` list lets each name be taken once. With one name for all, only the first
 * UMD file to ask would get workers.
 */
const policyNamed = (name: string): Plugin =>
  rewrite("src/host/threads.ts", (code) =>
    replaceIn(code, 'POLICY_NAME = "uniscrypt"', `POLICY_NAME = "${name}"`, "threads.ts"),
  );

const umd = ({ entry, file, global }: Umd): RollupOptions => ({
  input: ENTRIES[entry],
  plugins: [...bundling(entry === "index"), policyNamed(global)],
  output: {
    ...EXPORTS,
    file,
    format: "umd",
    name: global,
    noConflict: true,
    // Only scrypt has scrypt-js to fall back on.
    plugins: [minify(entry === "index" ? banner : `/*! uniscrypt/${entry}, with ${NOBLE}. MIT */`)],
  },
});

/** Node reads this build at every start. Without comments or indents it is half the size, and all ASCII. */
const withoutComments = terser({
  compress: false,
  mangle: false,
  format: { comments: /^!/, ascii_only: true, beautify: true, indent_level: 0 },
});

for (const dir of ["esm", "module", "cjs", "node", ...Object.keys(KERNEL_PATHS)])
  rmSync(`dist/${dir}`, { recursive: true, force: true });

const config: RollupOptions[] = [
  {
    input: { ...entries, cli: "src/cli/main.ts" },
    external,
    plugins: [...bundling(), forBundlers(Object.keys(entries)), licences()],
    // csv-parse has a circle of its own, which does no harm.
    onwarn: (warning, warn) =>
      (warning.code === "CIRCULAR_DEPENDENCY" && warning.message.includes("csv-parse")) ||
      warn(warning),
    output: modules("esm", "es", "mjs"),
  },
  {
    input: entries,
    external,
    plugins: bundling(),
    output: { ...modules("cjs", "cjs", "cjs"), plugins: [withoutComments, forNode()] },
  },
  {
    input: entries,
    external: [...external, ...KERNEL_FILES],
    plugins: [...bundling(), ...importKernels()],
    output: Object.entries(KERNEL_PATHS).map(([dir, paths]) => ({
      ...modules(dir, "es", "mjs"),
      paths,
    })),
  },
  {
    input: entries,
    external: [...external, /^@noble/],
    plugins: [dts()],
    // It warns that some aliases are not exported. They resolve to types that every program has.
    onwarn: (warning, warn) =>
      /re-export: ((BufferOr)?Bytes|MaybeStored|Previous|Settings|Signal|, )+\./.test(
        warning.message,
      ) || warn(warning),
    output: [modules("esm", "es", "d.mts"), modules("cjs", "es", "d.cts")].map((output) => ({
      ...output,
      manualChunks: (id: string) => chunkOf(id) && "core",
    })),
  },
  ...UMD_FILES.map(umd),
  {
    input: "page/generator.ts",
    plugins: [compile(), nodeResolve(), singlePage],
    output: { file: "dist/generator.html", format: "iife" },
  },
];

export default config;
