// The engine as it runs on Cloudflare Workers. workerd.test.js has the tests in workerd itself.
import { beforeEach, expect, test } from "vitest";
import { nextTurn } from "../../src/host/turn.ts";
import { checkedLibrary } from "../support/checked.js";
import { fault, hex, reference } from "../support/helpers.js";
import { alwaysWidest, BACKENDS, manualTimers, onHost, watchKernels } from "../support/library.js";

beforeEach(() => onHost({ onEdge: () => true }));

/** workerd drops a request's timers with it. Calls made inside the function returned are dropped. */
function droppingRequests() {
  let dropping = false;
  onHost({ nextTurn: () => (dropping ? new Promise(() => {}) : nextTurn()) });
  return (request) => {
    dropping = true;
    request();
    dropping = false;
  };
}

test("a job whose request was dropped blocks no other, and is wiped", async () => {
  const drop = droppingRequests();
  alwaysWidest();
  const { allZero, mebibytes } = watchKernels();
  const { derive, stats } = await checkedLibrary();
  drop(() => [{ N: 2 ** 15, p: 3 }, {}, {}].map(derive));
  expect(allZero()).toBe(false);
  await Promise.all([{ N: 2 ** 15, p: 3 }, { N: 2 ** 16, p: 2 }, {}].map(derive));
  expect(allZero()).toBe(true);
  expect(mebibytes()).toEqual([64]);
  expect(stats()).toMatchObject({ waiting: 0, running: 0 });
});

test.each([0, 2])("dropped requests do not keep a queue of %i full", async (maxQueue) => {
  const drop = droppingRequests();
  const { advance } = manualTimers();
  const { derive, configure, stats } = await checkedLibrary();
  configure({ maxQueue });
  drop(() =>
    Array(maxQueue + 1)
      .fill({ N: 2 ** 15 })
      .map(derive),
  );
  await expect(derive()).rejects.toThrow(fault("BUSY"));
  advance(3000);
  await derive();
  expect(stats()).toMatchObject({ waiting: 0, running: 0 });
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
  expect(configure()).toMatchObject({ workers: 0, memory: 64 * 2 ** 20, backend });
  await Promise.all([{ N: 2 ** 12, p: 3 }, { N: 16 }, { N: 2 ** 12 }].map(derive));
});
