/** The build for workerd, which runs only WebAssembly that its bundler has imported as a module. */
import type { Plugin } from "rollup";
import { KERNEL } from "../src/scrypt/lanes/wasm.generated.ts";
import { rewrite } from "./replace.ts";

/** The files that `#kernel` stands for. `imports` in package.json picks one for each bundler. */
const FILES: Record<string, string | Uint8Array> = {
  "kernel.wasm": Buffer.from(KERNEL, "hex"),
  // Wrangler and Cloudflare's Vite plugin.
  "kernel.mjs": 'export { default } from "./kernel.wasm";\n',
  // Nitro with its WebAssembly support on, which gives a module only when asked so.
  "kernel.unwasm.mjs": 'export { default } from "./kernel.wasm?module";\n',
  // Nitro without it, which would parse a .wasm file as JavaScript. Only it sets `wintercg`.
  "kernel.none.mjs": "export default undefined;\n",
};

/** Imports the kernel as a .wasm file, and writes that file. */
export const importedKernel = (): Plugin[] => [
  rewrite("src/scrypt/lanes/imported.ts", () => 'export { default as imported } from "#kernel";'),
  {
    name: "kernel-files",
    generateBundle() {
      for (const [name, source] of Object.entries(FILES)) {
        this.emitFile({ type: "asset", fileName: `workerd/${name}`, source });
      }
    },
  },
];
