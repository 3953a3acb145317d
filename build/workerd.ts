/** The builds for workerd, which runs only WebAssembly that its bundler has imported as a module. */
import type { OutputOptions, Plugin } from "rollup";
import { KERNEL as ARGON2 } from "../src/argon2/wasm.generated.ts";
import { KERNEL as BCRYPT } from "../src/bcrypt/wasm.generated.ts";
import { KERNEL as SCRYPT } from "../src/scrypt/lanes/wasm.generated.ts";
import { rewrite } from "./replace.ts";

const KERNELS = [
  { file: "kernel.wasm", folder: "scrypt/lanes", hex: SCRYPT },
  { file: "bcrypt.wasm", folder: "bcrypt", hex: BCRYPT },
  { file: "argon2.wasm", folder: "argon2", hex: ARGON2 },
];

/** The names by which the build knows the kernels' files. */
export const KERNEL_FILES: string[] = KERNELS.map(({ file }) => file);

/** Imports each kernel as a .wasm file, and writes that file. */
export const importKernels = (): Plugin[] =>
  KERNELS.flatMap(({ file, folder, hex }) => [
    rewrite(`src/${folder}/imported.ts`, () => `export { default as imported } from "${file}";`),
    {
      name: `write ${file}`,
      generateBundle() {
        this.emitFile({
          type: "asset",
          fileName: `workerd/${file}`,
          source: Buffer.from(hex, "hex"),
        });
      },
    },
  ]);

const spelt = (path: (file: string) => string): OutputOptions["paths"] =>
  Object.fromEntries(KERNEL_FILES.map((file) => [file, path(file)]));

/**
 * How each build spells those imports, by the export condition that picks it in package.json.
 *
 * Nitro sets `unwasm` when its WebAssembly support is on, and gives a module only when asked so.
 * With that off it would parse the file as JavaScript, so `wintercg`, which only it sets, leads to
 * the ordinary build.
 */
export const KERNEL_PATHS: Record<string, OutputOptions["paths"]> = {
  workerd: spelt((file) => `./${file}`),
  unwasm: spelt((file) => `../workerd/${file}?module`),
};
