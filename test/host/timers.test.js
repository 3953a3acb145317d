// No call waits on a timer, or believes a global because it is there.
import { mock } from "node:test";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { checkedLibrary } from "../support/checked.js";
import { BACKENDS } from "../support/library.js";

afterEach(() => {
  vi.useRealTimers();
  mock.timers.reset();
  vi.unstubAllGlobals();
});

const CALLS = [{ N: 1024 }, { N: 2 ** 12, p: 2 }, { N: 16 }];

describe.each(BACKENDS)("on %s", (backend) => {
  test.each([
    ["Vitest", () => vi.useFakeTimers()],
    ["node:test", () => mock.timers.enable()],
  ])("calls settle under the fake timers of %s, set before or after import", async (_, fake) => {
    const earlier = await checkedLibrary(backend);
    fake();
    const later = await checkedLibrary(backend);
    await Promise.all([...CALLS.map(earlier.derive), ...CALLS.map(later.derive)]);
    vi.useRealTimers();
    mock.timers.reset();
    await Promise.all([...CALLS.map(earlier.derive), ...CALLS.map(later.derive)]);
  });
});

const throws = () => {
  throw new Error("not in this runtime");
};

test.each([
  ["throw", throws],
  ["are missing", undefined],
])("calls settle where the host's functions %s", async (_, stub) => {
  for (const name of ["getBuiltinModule", "constrainedMemory"]) {
    const spy = vi.spyOn(process, name).mockImplementation(throws);
    onTestFinished(() => spy.mockRestore());
  }
  const { derive } = await checkedLibrary();
  for (const name of ["setImmediate", "setTimeout", "MessageChannel", "WeakRef", "performance"]) {
    vi.stubGlobal(name, stub);
  }
  await Promise.all(CALLS.map(derive));
  vi.stubGlobal("crypto", stub);
  await Promise.all(CALLS.map(derive));
  // A timer that is not the engine's own is not waited on.
  vi.stubGlobal("setTimeout", () => 1);
  expect(await Promise.all(CALLS.map(derive))).toHaveLength(CALLS.length);
});
