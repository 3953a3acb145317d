// Copies of the library's source with no state, and ways to look inside them.
import { expect, onTestFinished, vi } from "vitest";

export const BACKENDS = ["wasm", "native", "js", "scrypt-js"];

const refuses = () => {
  throw new Error("refused");
};

/** For `configure`: takes the place of node:crypto, and never works. */
export const NO_NATIVE = { scrypt: refuses, scryptSync: refuses };

const BLOCK_MIX = "../../src/scrypt/lanes/block-mix.generated.ts";

/** A copy of the library on the named backend, which it reaches as the earlier ones fail. */
export async function freshLibrary(backend = "wasm") {
  vi.resetModules();
  if (backend === "scrypt-js") vi.doMock(BLOCK_MIX, () => ({ blockMix() {} }));
  const library = await import("../../src/index.ts");
  vi.doUnmock(BLOCK_MIX);
  const { WebAssembly } = globalThis;
  if (backend !== "wasm") globalThis.WebAssembly = undefined;
  const chosen = library.configure({ native: backend === "native" ? undefined : NO_NATIVE });
  globalThis.WebAssembly = WebAssembly;
  expect(chosen.backend).toBe(backend);
  return library;
}

/** Changes a module's exports in the next fresh library. */
export function alter(path, change) {
  const url = `../../src/scrypt/${path}`;
  vi.doMock(url, async (original) => {
    const exports = await original();
    return { ...exports, ...change(exports) };
  });
  onTestFinished(() => vi.doUnmock(url));
}

/** Makes the next fresh library take batches as wide as it may, and run each in its widest form. */
export function alwaysWidest() {
  alter("lanes/tuning.ts", ({ chooseForms, noTimings }) => ({
    chooseWidth: (_timings, _forms, { lanes, limit }) => Math.max(1, Math.min(lanes, limit, 4)),
    chooseForms: (_timings, forms, lanes) => chooseForms(noTimings(), forms, lanes, false),
  }));
}

const isZero = ({ buffer }) => Buffer.from(buffer).equals(Buffer.alloc(buffer.byteLength));

/**
 * Records the kernels that the next fresh library makes on this thread, and their slices, but for
 * the self-check's. `after` is called after every slice, and may spoil it or throw.
 */
export function watchKernels(after = () => {}) {
  const memories = [];
  const slices = [];
  alter("lanes/instantiate.ts", ({ instantiate }) => ({
    instantiate(module) {
      const { memory, ...forms } = instantiate(module);
      memories.push(memory);
      const watched =
        (form) =>
        (size, N, step, end, ...lanes) => {
          const slice = { form, lanes: lanes.length, isCheck: N === 4 && size === 128 };
          if (!slice.isCheck) slices.push(slice);
          forms[form](size, N, step, end, ...lanes);
          after({ ...slice, wasm: !!module, memory, step, result: lanes.at(-1) + N * size });
        };
      return { memory, ...Object.fromEntries(Object.keys(forms).map((f) => [f, watched(f)])) };
    },
  }));
  return {
    memories,
    slices,
    allZero: () => memories.length > 0 && memories.every(isZero),
    mebibytes: () => memories.map(({ buffer }) => Math.floor(buffer.byteLength / 2 ** 20)),
  };
}
