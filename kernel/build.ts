/** Writes the generated files of src/scrypt/: the two kernels, and the script of a worker. */
import { writeFileSync } from "node:fs";
import { bytesToHex } from "@noble/hashes/utils.js";
import { build, type Plugin, stop } from "esbuild";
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

/** A worker is handed the library's own `blockMix`, so that no bundle holds it twice. */
const givenBlockMix: Plugin = {
  name: "given-block-mix",
  setup: (bundler) =>
    bundler.onLoad({ filter: /block-mix\.generated/ }, () => ({
      contents: "export const blockMix = givenBlockMix;",
    })),
};

const { outputFiles } = await build({
  entryPoints: ["src/scrypt/pool/worker.ts"],
  bundle: true,
  format: "esm",
  target: "es2021",
  plugins: [givenBlockMix],
  write: false,
});
await stop();

const worker = await minify(outputFiles[0].text, { ...MINIFY, module: true });
write(
  "pool/script",
  `/** The bundle of worker.ts, as a function that takes \`blockMix\`. */
export const WORKER: string = ${JSON.stringify(`givenBlockMix=>{${worker.code}}`)};
`,
);
