import type { Host } from "../../host/host.ts";
import { imported } from "./imported.ts";
import { kernelBytes } from "./wasm.generated.ts";

/** The kernel's module. Throws where WebAssembly or its SIMD is missing or forbidden. */
export const compile = (host: Host): WebAssembly.Module =>
  // A bundler may have made something else of the file, such as its URL.
  imported && imported instanceof WebAssembly.Module ? imported : host.compile(kernelBytes());
