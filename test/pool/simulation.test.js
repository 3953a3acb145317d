// The real queues, workers' records and budget on a made-up host. SEED=n runs only that seed.
import { afterEach, describe, expect, test } from "vitest";
import { THIS_HOST } from "../../src/host/host.ts";
import { createEngine, shareEngine } from "../../src/pool/engine.ts";
import { long, timeout } from "../support/fuzz.js";
import { anything, lending, oneLeaves } from "./simulation/scenarios.js";

const real = WebAssembly;

afterEach(() => {
  globalThis.WebAssembly = real;
  shareEngine(createEngine(THIS_HOST));
});

function seeds(count) {
  if (process.env.SEED) return [Number(process.env.SEED)];
  const first = long ? Math.floor(Math.random() * 2 ** 32) : 0;
  return Array.from({ length: long ? 100 * count : count }, (_, i) => first + i);
}

describe.each([
  ["a server", false, 2000],
  ["workerd", true, 1000],
])("on %s", (_host, onEdge, count) => {
  test.each([
    ["whatever happens, the invariants hold", anything, count],
    ...(onEdge ? [] : [["and so they do while workers are lent", lending, 400]]),
    ["a client that leaves costs no other call its deadline", oneLeaves, 10],
  ])("%s", { timeout }, async (_, scenario, runs) => {
    for (const seed of seeds(runs)) {
      expect(await scenario(seed, onEdge), `SEED=${seed}`).toEqual([]);
    }
  });
});
