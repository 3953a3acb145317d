// The engine as it runs on Cloudflare Workers. workerd.test.js has the tests in workerd itself.
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { checkedLibrary } from "../support/checked.js";
import { hex, reference } from "../support/helpers.js";
import { alter, alwaysWidest, BACKENDS, watchKernels } from "../support/library.js";

beforeEach(() => vi.stubGlobal("navigator", { userAgent: "Cloudflare-Workers" }));
afterEach(() => vi.unstubAllGlobals());

test("a job whose request was dropped blocks no other, and is wiped", async () => {
  let dropped = true;
  // workerd drops a request's timers with it.
  alter("turn.ts", ({ nextTurn }) => ({
    nextEdgeTurn: () => (dropped ? new Promise(() => {}) : nextTurn()),
  }));
  alwaysWidest();
  const { allZero, mebibytes } = watchKernels();
  const { derive } = await checkedLibrary();
  derive({ N: 2 ** 15, p: 3 });
  dropped = false;
  expect(allZero()).toBe(false);
  await Promise.all([{ N: 2 ** 15, p: 3 }, { N: 2 ** 16, p: 2 }, {}].map(derive));
  expect(allZero()).toBe(true);
  expect(mebibytes()).toEqual([64]);
});

test("a sync call does not add its table to one in use", async () => {
  const { mebibytes } = watchKernels();
  const { scrypt, syncScrypt } = await checkedLibrary();
  const args = ["a", "b", 2 ** 14, 8, 1, 32];
  const pending = scrypt(...args);
  expect([syncScrypt(...args), await pending].map(hex)).toEqual(Array(2).fill(reference(...args)));
  expect(mebibytes()).toEqual([16]);
});

test.each(BACKENDS)("calls made together are all right on %s", async (backend) => {
  const { derive, configure } = await checkedLibrary(backend);
  expect(configure()).toEqual({ workers: 0, memory: 64 * 2 ** 20, backend });
  await Promise.all([{ N: 2 ** 12, p: 3 }, { N: 16 }, { N: 2 ** 12 }].map(derive));
});
