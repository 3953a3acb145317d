/** Turns a kernel, which is embedded as hex, into a WebAssembly module. */
import { builtin } from "../host/globals.ts";
import type { Host } from "../host/host.ts";

type Buffers = { Buffer?: { from(text: string, encoding: "hex"): Uint8Array } };

/** In a process's first call this loop takes 1 to 3 ms, and a general decoder with its checks 3 more. */
function fromHex(hex: string): Uint8Array {
  const byNode = builtin<Buffers>("buffer")?.Buffer?.from(hex, "hex");
  if (byNode) return byNode;
  const bytes = new Uint8Array(hex.length / 2);
  for (let i = 0; i < bytes.length; i++) {
    const high = hex.charCodeAt(2 * i);
    const low = hex.charCodeAt(2 * i + 1);
    // "0" is 48, and "a" is 87 + 10.
    bytes[i] = 16 * (high - (high < 97 ? 48 : 87)) + low - (low < 97 ? 48 : 87);
  }
  return bytes;
}

/** Whether an error tells of a lack of memory or stack. Firefox's are no `RangeError`s. */
const isShortage = (error: unknown): boolean =>
  /^RangeError|out of memory|allocat|recursion|stack overflow/i.test(String(error));

/**
 * A kernel's module: the one that a bundler has `imported`, or else one compiled from `hex`. It is
 * `undefined` where WebAssembly, or a part of it that the kernel needs, is missing or forbidden.
 * A lack of memory or stack may pass, so that is thrown instead.
 */
export function compile(
  host: Host,
  hex: string,
  imported: unknown,
): WebAssembly.Module | undefined {
  try {
    // A bundler may have made something else of the file, such as its URL.
    if (imported && imported instanceof WebAssembly.Module) return imported;
    return host.compile(fromHex(hex));
  } catch (error) {
    if (isShortage(error)) throw error;
    return undefined;
  }
}
