import { hexToBytes } from "@noble/hashes/utils.js";
import { KERNEL } from "./wasm.generated.ts";

/** Compiles the kernel. Throws where WebAssembly or its SIMD is missing or forbidden. */
export const compile = (): WebAssembly.Module =>
  new WebAssembly.Module(hexToBytes(KERNEL) as BufferSource);
