import { existsSync, readFileSync } from "node:fs";
import { describe, expect, inject, test } from "vitest";
import { testRuntime } from "../conformance/runtime.js";
import { reference } from "../support/helpers.js";
import { bin, folder, node, succeed } from "../support/process.js";

// The unit tests have run every vector on this Node already.
describe("Node", () => testRuntime(() => [process.execPath], "few"));
describe("Deno", () => testRuntime(() => [bin("deno"), "run", "--no-prompt"]));

test("Deno's test runner finds no leak", async () => {
  const cwd = folder(inject("project"), {
    "a.test.mjs": `import { hash, hashSync } from "uniscrypt";
      Deno.test("sync", () => void hashSync("a", { N: 4096 }));
      Deno.test("async", async () => void (await hash("a", { N: 4096 })));`,
  });
  expect(await succeed(bin("deno"), ["test", "a.test.mjs"], { cwd })).toContain("2 passed");
});

/** Runs a module on Deno, behind the command `before`, and resolves to what it prints. */
function onDeno(source, before = []) {
  const cwd = folder(inject("project"), {
    "main.mjs": `import * as u from "uniscrypt"; ${source}`,
  });
  const [program, ...args] = [...before, bin("deno"), "run", "--no-prompt", "main.mjs"];
  return succeed(program, args, { cwd });
}

// On one core, another thread's answer is often there before Deno has looked for it.
test.runIf(existsSync("/usr/bin/taskset"))(
  "Deno on one core runs timers between slices",
  async () => {
    const [, core] = /Cpus_allowed_list:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"));
    const source = `u.configure({ workers: 0 });
    let [pending, most] = [0, 0];
    await u.scrypt("a", "b", 2 ** 14, 8, 32, 4, () => {
      if (!pending++) setTimeout(() => (pending = 0));
      most = Math.max(most, pending);
    });
    console.log(most);`;
    expect(Number(await onDeno(source, ["taskset", "-c", core]))).toBeLessThan(8);
  },
);

test("Deno's calls settle under fake timers", async () => {
  const source = `import { mock } from "node:test";
    mock.timers.enable();
    u.configure({ workers: 0 });
    console.log(await u.verify("a", await u.hash("a", { N: 8192 })));`;
  expect(await onDeno(source)).toBe("true\n");
});

test("Node without WebAssembly runs on node:crypto", async () => {
  const script = `import * as u from "uniscrypt";
    console.log(u.engine(), u.configure().backend, await u.hashPassword(""))`;
  const output = await node(script, { cwd: inject("project"), flags: ["--jitless"] });
  expect(output).toBe(`scrypt-js native ${reference("", "staticSalt123", 1024, 8, 1, 32)}\n`);
});
