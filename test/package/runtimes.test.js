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

test("Node without WebAssembly runs on node:crypto", async () => {
  const script = `import * as u from "uniscrypt";
    console.log(u.engine(), u.configure().backend, await u.hashPassword(""))`;
  const output = await node(script, { cwd: inject("project"), flags: ["--jitless"] });
  expect(output).toBe(`scrypt-js native ${reference("", "staticSalt123", 1024, 8, 1, 32)}\n`);
});
