/** What package.json, deno.json and jsr.json say about the entries. */
import { fileOf } from "./entries.ts";
import { UMD_FILES } from "./umd.ts";

/** Paths inside scrypt-js that packages import, and that must work with this one in its place. */
const SCRYPT_JS_PATHS = ["scrypt", "scrypt.js"];

const subpath = (entry: string): string => (entry === "index" ? "." : `./${entry}`);

const typesOf = (file: string): string => `./dist/cjs/${file}.d.cts`;

/**
 * Which build each host takes: the first that matches, so the order matters. Jest 29 does not come
 * back out of a nested condition, so each must answer both `import` and `require`.
 */
const conditions = (file: string): object => ({
  types: { import: `./dist/esm/${file}.d.mts`, require: typesOf(file) },
  workerd: {
    unwasm: `./dist/unwasm/${file}.mjs`,
    wintercg: `./dist/esm/${file}.mjs`,
    default: `./dist/workerd/${file}.mjs`,
  },
  module: `./dist/module/${file}.js`,
  node: { import: `./dist/node/${file}.mjs`, require: `./dist/cjs/${file}.cjs` },
  import: `./dist/esm/${file}.mjs`,
  require: `./dist/cjs/${file}.cjs`,
});

/** The fields that follow from these entries, by the manifest that holds them. */
export function manifestFields(entries: Record<string, string>): Record<string, object> {
  const files = [
    ...Object.keys(entries).map((entry) => [entry, fileOf(entry)]),
    ...SCRYPT_JS_PATHS.map((path) => [path, "index"]),
  ];
  const umds = UMD_FILES.map(({ file, entry }) => [file, fileOf(entry)]);
  const exports = {
    ...Object.fromEntries(files.map(([entry, file]) => [subpath(entry), conditions(file)])),
    "./thirdparty/setImmediate": "./thirdparty/setImmediate.js",
    "./thirdparty/setImmediate.js": "./thirdparty/setImmediate.js",
    ...Object.fromEntries(
      umds.map(([path, file]) => [`./${path}`, { types: typesOf(file), default: `./${path}` }]),
    ),
    "./package.json": "./package.json",
  };
  // TypeScript's older resolution, which ts-jest uses, does not read `exports`.
  const types = [...files, ...umds]
    .filter(([entry]) => entry !== "index")
    .map(([entry, file]) => [entry, [typesOf(file)]]);
  const sources = Object.entries(entries).map(([entry, path]) => [subpath(entry), `./${path}`]);
  const jsr = { exports: Object.fromEntries(sources) };
  return {
    "package.json": { exports, typesVersions: { "*": Object.fromEntries(types) } },
    "deno.json": jsr,
    "jsr.json": jsr,
  };
}
