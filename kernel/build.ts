/** Writes the generated files of src/: the kernels, and the scripts of a worker. */
import { writeFileSync } from "node:fs";
import { bytesToHex } from "@noble/hashes/utils.js";
import { build, stop } from "esbuild";
import { minify } from "terser";
import loadWabt from "wabt";
import { fill } from "./argon2/fill.ts";
import { compressSource } from "./argon2/javascript.ts";
import { eksBlowfish } from "./bcrypt/eks-blowfish.ts";
import { blockMixSource } from "./scrypt/javascript.ts";
import { romix } from "./scrypt/romix.ts";

const wabt = await loadWabt();

function write(name: string, source: string): void {
  const notice = "// Written by `npm run build:kernel`. Do not edit.";
  writeFileSync(`src/${name}.generated.ts`, `${notice}\n\n${source}`);
}

function writeKernel(folder: string, template: string, text: string): void {
  const module = wabt.parseWat(template, text);
  module.validate();
  write(
    `${folder}/wasm`,
    `/** The module that kernel/${template} describes, in hex. */
export const KERNEL: string = "${bytesToHex(module.toBinary({}).buffer)}";
`,
  );
}

async function writeScript(
  name: string,
  constant: string,
  entry: string,
  globalName?: string,
): Promise<void> {
  const { outputFiles } = await build({
    entryPoints: [`src/${entry}`],
    bundle: true,
    format: "iife",
    globalName,
    target: "es2021",
    write: false,
  });
  const { code } = await minify(outputFiles[0].text, { ecma: 2020, compress: { passes: 3 } });
  write(
    name,
    `/** The bundle of src/${entry}. It is text, which no tool of a user's will rewrite. */
export const ${constant}: string = ${JSON.stringify(code)};
`,
  );
}

writeKernel("scrypt/lanes", "scrypt/romix.ts", romix);
writeKernel("bcrypt", "bcrypt/eks-blowfish.ts", eksBlowfish);
writeKernel("argon2", "argon2/fill.ts", fill);
write("scrypt/lanes/block-mix", blockMixSource);
write("argon2/compress", compressSource);
for (const [folder, globalName] of [
  ["scrypt/lanes", "plainKernel"],
  ["argon2", "plainKernel"],
  ["bcrypt", "kernel"],
]) {
  await writeScript(`${folder}/js-script`, "JS_KERNEL", `${folder}/js-kernel.ts`, globalName);
}
await writeScript("batch/script", "WORKER", "batch/worker.ts");
await stop();
