/** Writes the generated files of src/scrypt/: the two kernels, and the script of a worker. */
import { writeFileSync } from "node:fs";
import { bytesToHex } from "@noble/hashes/utils.js";
import { buildSync } from "esbuild";
import { minify } from "terser";
import loadWabt from "wabt";
import { blockMixSource } from "./javascript.ts";
import { MINIFY } from "./minify.ts";
import { romix } from "./romix.ts";

function write(name: string, source: string): void {
  const notice = "// Written by `npm run build:kernel`. Do not edit.";
  writeFileSync(`src/scrypt/${name}.generated.ts`, `${notice}\n\n${source}`);
}

const module = (await loadWabt()).parseWat("romix.wat", romix);
module.validate();
write(
  "lanes/wasm",
  `/** The module that kernel/romix.ts describes, in hex, which gzips smaller than base64. */
export const KERNEL: string = "${bytesToHex(module.toBinary({}).buffer)}";
`,
);

write("lanes/block-mix", blockMixSource);

const [bundle] = buildSync({
  entryPoints: ["src/scrypt/pool/worker.ts"],
  bundle: true,
  format: "esm",
  target: "es2021",
  write: false,
}).outputFiles;

const worker = await minify(bundle.text, { ...MINIFY, module: true });
write(
  "pool/script",
  `/** The bundle of worker.ts. */
export const WORKER: string = ${JSON.stringify(`(()=>{${worker.code}})()`)};
`,
);
