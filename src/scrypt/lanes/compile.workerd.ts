/** Takes the place of compile.ts in the build for workerd, which compiles only imported modules. */
// @ts-expect-error: the build writes this file, and the user's bundler loads it as a module
import kernel from "./kernel.wasm";

/** The kernel. Throws if a bundler has made anything but a module of it. */
export function compile(): WebAssembly.Module {
  WebAssembly.Module.exports(kernel);
  return kernel;
}
