// Cloudflare's CPU limit stops code anywhere, runs no `finally`, and keeps the isolate. So does a
// `vm` timeout, which is made to strike in a chosen slice by spinning there.
import { runInNewContext } from "node:vm";
import { afterEach, describe, expect, test, vi } from "vitest";
import * as ends from "../../src/scrypt/ends.ts";
import { checkedLibrary } from "../support/checked.js";
import { hex, reference } from "../support/helpers.js";
import { alter, watchKernels } from "../support/library.js";

afterEach(() => vi.unstubAllGlobals());

const ARGS = ["password", "salt", 2 ** 13, 8, 1, 32];

describe.each(["wasm", "js"])("on %s", (backend) => {
  async function setUp() {
    let deadly = false;
    const kernels = watchKernels(({ isCheck, step }) => {
      while (deadly && !isCheck && step > 0);
    });
    const secrets = [];
    alter(ends, "firstBlocks", (firstBlocks) => (job) => {
      const blocks = firstBlocks(job);
      if (deadly) secrets.push(job.password, blocks);
      return blocks;
    });
    const library = await checkedLibrary(backend);
    library.syncScrypt(...ARGS);
    const kill = (call) => {
      deadly = true;
      expect(() => runInNewContext("call()", { call }, { timeout: 500 })).toThrow(/timed out/);
      deadly = false;
      expect([kernels.allZero(), secrets.length]).toEqual([false, 2]);
    };
    const expectWipedAndReused = () => {
      expect(kernels.allZero()).toBe(true);
      expect(kernels.mebibytes()).toEqual([8]);
      expect(secrets.filter((bytes) => bytes.some(Boolean))).toEqual([]);
    };
    return { ...library, kill, expectWipedAndReused };
  }

  test.each([
    ["sync", "Node"],
    ["sync", "Cloudflare-Workers"],
    ["async", "Cloudflare-Workers"],
  ])("a killed %s call in %s is wiped, and its memory reused", async (form, userAgent) => {
    vi.stubGlobal("navigator", { userAgent });
    const { scrypt, syncScrypt, derive, kill, expectWipedAndReused } = await setUp();
    kill(() => (form === "sync" ? syncScrypt : scrypt)(...ARGS));
    await derive();
    expect(hex(syncScrypt(...ARGS))).toBe(reference(...ARGS));
    expectWipedAndReused();
  });
});
