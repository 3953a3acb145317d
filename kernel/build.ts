/** Writes the generated files of src/scrypt/: the two kernels, and the script of a worker. */
import { writeFileSync } from "node:fs";
import { bytesToHex } from "@noble/hashes/utils.js";
import { build, stop } from "esbuild";
import { minify } from "terser";
import loadWabt from "wabt";
import { blockMixSource } from "./javascript.ts";
import { romix } from "./romix.ts";

function write(name: string, source: string): void {
  const notice = "// Written by `npm run build:kernel`. Do not edit.";
  writeFileSync(`src/scrypt/${name}.generated.ts`, `${notice}\n\n${source}`);
}

const module = (await loadWabt()).parseWat("romix.wat", romix);
module.validate();
write(
  "lanes/wasm",
  `/** The module that kernel/romix.ts describes, in hex. */
export const KERNEL: string = "${bytesToHex(module.toBinary({}).buffer)}";
`,
);

write("lanes/block-mix", blockMixSource);

const { outputFiles } = await build({
  entryPoints: ["src/scrypt/pool/worker.ts"],
  bundle: true,
  format: "iife",
  target: "es2021",
  write: false,
});
await stop();

const worker = await minify(outputFiles[0].text, { ecma: 2020, compress: { passes: 3 } });
write(
  "pool/script",
  `/** The bundle of worker.ts. It is text, which no tool of a user's will rewrite. */
export const WORKER: string = ${JSON.stringify(worker.code)};
`,
);
