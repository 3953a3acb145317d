// The contract for a hasher's secrets that are no password: its pepper, and the key that it wraps.
import { createHash } from "node:crypto";
import { beforeEach, describe, expect, test } from "vitest";
import { createHasher } from "../../src/hasher/index.ts";
import { nextTurn } from "../../src/host/turn.ts";
import { alter, NO_NATIVE, newLibrary, watchKernels } from "../support/library.js";
import { HASHERS, PEPPER } from "./hashers.js";
import { WRAPPED } from "./kinds.js";
import { watchBytes } from "./watch-bytes.js";

const PASSWORD = "correct horse battery";
const OLD_KEY = createHash("md5").update(PASSWORD).digest();
const OLD = `md5=${OLD_KEY.toString("hex")}`;

beforeEach(() => {
  newLibrary().configure({ workers: 0, native: NO_NATIVE });
});

test.each(HASHERS.filter(({ peppered }) => peppered))(
  "under $algorithm, the caller's peppers are not changed, and may be once createHasher has returned",
  async ({ algorithm, kind }) => {
    const [pepper, earlier] = [PEPPER, "earlier"].map((text) => Buffer.from(text));
    const costs = kind.costs.tiny;
    const hasher = createHasher({ algorithm, ...costs, pepper, previous: { peppers: [earlier] } });
    expect([pepper, earlier].map(String)).toEqual([PEPPER, "earlier"]);
    for (const bytes of [pepper, earlier]) bytes.fill(1);
    for (const text of [PEPPER, "earlier"]) {
      expect(await hasher.verify(PASSWORD, kind.write(PASSWORD + text, costs))).toBe(true);
    }
  },
);

describe.each(HASHERS)("wrap under $label", ({ algorithm, tiny, long }) => {
  // Under bcrypt it wraps in scrypt at the default costs, which are too slow for 32 logins.
  const step = algorithm === "bcrypt" ? 31 : 1;

  test("draws a fresh salt, and leaves no copy of the old key", async () => {
    const drawn = [];
    alter(crypto, "getRandomValues", (original) => (bytes) => {
      drawn.push(Buffer.from(original.call(crypto, bytes)));
      return bytes;
    });
    const { holding } = watchBytes();
    for (let i = 0; i < 2; i++) {
      drawn.length = 0;
      const salt = WRAPPED.saltOf(await tiny.wrap(OLD));
      expect(salt.length).toBeGreaterThanOrEqual(16);
      expect(drawn).toContainEqual(salt);
    }
    expect(holding(OLD_KEY)).toEqual([]);
  });

  test("writes a key in which a changed byte makes it false", async () => {
    const stored = await tiny.wrap(OLD);
    expect(await tiny.verify(PASSWORD, stored)).toBe(true);
    for (let at = 0; at < 32; at += step) {
      const key = WRAPPED.keyOf(stored);
      key[at] ^= 1 << (at % 8);
      expect(await tiny.verify(PASSWORD, WRAPPED.withKey(stored, key)), `byte ${at}`).toBe(false);
    }
  });

  test("does no work if it was aborted before the call", async () => {
    const { slices } = watchKernels();
    await expect(tiny.wrap(OLD, { signal: AbortSignal.abort("stop") })).rejects.toBe("stop");
    expect(slices).toEqual([]);
  });

  test("stops at an abort in the midst of the work, and leaves no copy of the old key", async () => {
    const controller = new AbortController();
    const { slices, allZero } = watchKernels(() => {
      if (slices.length === 2) queueMicrotask(() => controller.abort("stop"));
    });
    const { holding } = watchBytes();
    await expect(long.wrap(OLD, { signal: controller.signal })).rejects.toBe("stop");
    for (let i = 0; i < 32; i++) await nextTurn();
    expect(slices.length).toBeLessThanOrEqual(3);
    expect([allZero(), holding(OLD_KEY)]).toEqual([true, []]);
  });
});
