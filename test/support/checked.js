import { expect } from "vitest";
import { hex, reference } from "./helpers.js";
import { freshLibrary } from "./library.js";

/** A fresh library, with `derive`, which makes a call with a salt of its own and checks the key. */
export async function checkedLibrary(backend) {
  const library = await freshLibrary(backend);
  let calls = 0;
  const derive = async ({ N = 2 ** 13, r = 8, p = 1, ...options } = {}) => {
    const args = ["password", `salt ${calls++}`, N, r, p, 32];
    expect(hex(await library.scrypt(...args, options))).toBe(reference(...args));
  };
  return { ...library, derive };
}
