/** The builds for workerd, which runs only WebAssembly that its bundler has imported as a module. */
import type { OutputOptions, Plugin } from "rollup";
import { KERNEL } from "../src/scrypt/lanes/wasm.generated.ts";
import { rewrite } from "./replace.ts";

/** The name by which the build knows the kernel's file. */
export const KERNEL_FILE = "kernel.wasm";

/** Imports the kernel as a .wasm file, and writes that file. */
export const importKernel = (): Plugin[] => [
  rewrite(
    "src/scrypt/lanes/imported.ts",
    () => `export { default as imported } from "${KERNEL_FILE}";`,
  ),
  {
    name: "kernel-file",
    generateBundle() {
      const source = Buffer.from(KERNEL, "hex");
      this.emitFile({ type: "asset", fileName: `workerd/${KERNEL_FILE}`, source });
    },
  },
];

/**
 * How each build spells that import, by the export condition that picks it in package.json.
 *
 * Nitro sets `unwasm` when its WebAssembly support is on, and gives a module only when asked so.
 * With that off it would parse the file as JavaScript, so `wintercg`, which only it sets, leads to
 * the ordinary build.
 */
export const KERNEL_PATHS: Record<string, OutputOptions["paths"]> = {
  workerd: { [KERNEL_FILE]: `./${KERNEL_FILE}` },
  unwasm: { [KERNEL_FILE]: `../workerd/${KERNEL_FILE}?module` },
};
