import type { Host } from "../../host/host.ts";
import { imported } from "./imported.ts";
import { KERNEL } from "./wasm.generated.ts";

/** Decodes the kernel. A general decoder, with its checks, adds 3 ms to a process's first call. */
function kernelBytes(): Uint8Array {
  const bytes = new Uint8Array(KERNEL.length / 2);
  for (let i = 0; i < bytes.length; i++) {
    const high = KERNEL.charCodeAt(2 * i);
    const low = KERNEL.charCodeAt(2 * i + 1);
    // "0" is 48, and "a" is 87 + 10.
    bytes[i] = 16 * (high - (high < 97 ? 48 : 87)) + low - (low < 97 ? 48 : 87);
  }
  return bytes;
}

/** The kernel's module. Throws where WebAssembly or its SIMD is missing or forbidden. */
export const compile = (host: Host): WebAssembly.Module =>
  // A bundler may have made something else of the file, such as its URL.
  imported && imported instanceof WebAssembly.Module ? imported : host.compile(kernelBytes());
