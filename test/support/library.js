// The library on an engine of its own, and ways to look inside that.
import { expect, onTestFinished, vi } from "vitest";
import { warned } from "../../src/base/warn.ts";
import { Arena } from "../../src/batch/arena.ts";
import { noTimings } from "../../src/batch/timings.ts";
import * as tuning from "../../src/batch/tuning.ts";
import { THIS_HOST } from "../../src/host/host.ts";
import * as library from "../../src/index.ts";
import { createEngine, shareEngine } from "../../src/pool/engine.ts";
import * as jsMix from "../../src/scrypt/lanes/block-mix.generated.ts";

export const BACKENDS = ["wasm", "native", "js", "scrypt-js"];

const refuses = () => {
  throw new Error("refused");
};

/** For `configure`: takes the place of node:crypto, and never works. */
export const NO_NATIVE = {
  scrypt: refuses,
  scryptSync: refuses,
  argon2: refuses,
  argon2Sync: refuses,
};

let hostChanges = {};

/** Changes the host of this test's fresh libraries. */
export function onHost(changes) {
  hostChanges = { ...hostChanges, ...changes };
  onTestFinished(() => {
    hostChanges = {};
  });
}

/** Gives this test's fresh libraries timers that fire only as `advance` moves their clock on. */
export function manualTimers() {
  const pending = new Set();
  let time = 0;
  const later = (callback, ms) => {
    const timer = { callback, due: time + ms };
    pending.add(timer);
    return () => pending.delete(timer);
  };
  function advance(ms) {
    const end = time + ms;
    for (;;) {
      const [next] = [...pending].filter(({ due }) => due <= end).sort((a, b) => a.due - b.due);
      time = next?.due ?? end;
      if (!next) return;
      pending.delete(next);
      next.callback();
    }
  }
  onHost({ later, wallClock: () => time });
  return { advance, pending };
}

/** Puts `change(original)` in the place of an object's function, for this test. */
export function alter(object, name, change) {
  const original = object[name];
  const spy = vi.spyOn(object, name).mockImplementation(change(original));
  onTestFinished(() => spy.mockRestore());
}

/**
 * The library on a new engine, with nothing checked, configured or warned of yet. Unless a test asks
 * for them, the cold lane is off and no call is the first, so that every job meets a kernel and a worker.
 */
export function newLibrary(changes, { isFirst = false } = {}) {
  const host = { ...THIS_HOST, onNodeOrBun: () => false, ...changes, ...hostChanges };
  const engine = createEngine(host);
  if (!isFirst) engine.counts.tickets++;
  shareEngine(engine);
  onTestFinished(() => shareEngine(createEngine(THIS_HOST)));
  warned.clear();
  return library;
}

/** {@link newLibrary} on the named backend, which it reaches as the earlier ones fail. */
export async function freshLibrary(backend = "wasm") {
  if (backend === "scrypt-js") alter(jsMix, "blockMix", () => () => {});
  const { configure } = newLibrary(backend === "wasm" ? {} : { compile: refuses });
  expect(configure({ native: backend === "native" ? undefined : NO_NATIVE }).backend).toBe(backend);
  return library;
}

/** Makes the library take batches as wide as it may, and run each in its widest form. */
export function alwaysWidest() {
  const widest = (_timings, _forms, { units, limit }) => Math.max(1, Math.min(units, limit, 4));
  alter(tuning, "chooseWidth", () => widest);
  alter(
    tuning,
    "chooseForms",
    (chooseForms) => (_timings, forms, lanes) => chooseForms(noTimings(), forms, lanes, false),
  );
}

/** Whether a slice is of the size that each kernel's self-check has. */
const IS_CHECK = {
  scrypt: ({ size, N }) => N === 4 && size === 128,
  bcrypt: ({ step, end }) => step === 0 && (end === 2 || end === 16),
  argon2: ({ size, N, end }) => size === 2 && N === 16 && end === 49,
};

const isZero = ({ buffer }) => Buffer.from(buffer).equals(Buffer.alloc(buffer.byteLength));

/**
 * Records the kernels that the library makes on this thread, and their slices, but for
 * the self-check's. `after` is called after every slice, and may spoil it or throw.
 */
export function watchKernels(after = () => {}) {
  const memories = [];
  const slices = [];
  const watchedIn = (instanceOf) =>
    function (code) {
      const { memory } = this;
      if (!memories.includes(memory)) memories.push(memory);
      const watched =
        ([form, mix]) =>
        (size, N, step, end, ...lanes) => {
          const isCheck = IS_CHECK[code.name.replace("plain ", "")]({ size, N, step, end });
          const slice = { kernel: code.name, form, lanes: lanes.length, isCheck };
          if (!isCheck) slices.push(slice);
          mix(size, N, step, end, ...lanes);
          const address = lanes.at(-1);
          after({
            ...slice,
            wasm: !!code.module,
            memory,
            step,
            address,
            result: address + N * size,
          });
        };
      const { wipe, ...forms } = instanceOf.call(this, code);
      const all = Object.entries(forms).map((entry) => [entry[0], watched(entry)]);
      return { ...Object.fromEntries(all), ...(wipe && { wipe }) };
    };
  alter(Arena.prototype, "instanceOf", watchedIn);
  return {
    memories,
    slices,
    allZero: () => memories.length > 0 && memories.every(isZero),
    mebibytes: () => memories.map(({ buffer }) => Math.floor(buffer.byteLength / 2 ** 20)),
  };
}

/** Collects the warnings of this test, as though none had been given before. */
export function watchWarnings() {
  const warnings = [];
  warned.clear();
  alter(console, "warn", () => (message) => warnings.push(message));
  return warnings;
}
