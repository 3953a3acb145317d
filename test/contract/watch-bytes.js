import { onTestFinished, vi } from "vitest";
import { alter } from "../support/library.js";

/** Records the typed arrays that are made from now on, in each of the ways to make one. */
export function watchBytes() {
  const made = [];
  const Real = Uint8Array;
  const record = (bytes) => {
    made.push(bytes);
    return bytes;
  };
  for (const name of ["slice", "map"]) {
    const recording = (original) =>
      function (...args) {
        return record(original.apply(this, args));
      };
    alter(Real.prototype, name, recording);
  }
  const construct = (_, args) => record(new Real(...args));
  vi.stubGlobal("Uint8Array", new Proxy(Real, { construct }));
  onTestFinished(() => vi.unstubAllGlobals());
  const holding = (secret) =>
    made.filter((bytes) => bytes.length && Buffer.from(bytes).includes(secret));
  return { made, holding };
}
