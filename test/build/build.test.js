// A build step that finds nothing to replace must fail, and not leave a package that seems to work.
import { rollup } from "rollup";
import { expect, test } from "vitest";
import { forNode } from "../../build/node.ts";
import { replaceIn, rewrite } from "../../build/replace.ts";

async function build(plugin) {
  const bundle = await rollup({ input: "src/version.ts", plugins: [source, plugin] });
  return (await bundle.generate({})).output[0].code;
}
const source = { load: () => "export const version = 1;" };

test("text is replaced as it is written, or the build fails", () => {
  expect(replaceIn("a b", "b", "$&", "the text")).toBe("a $&");
  expect(() => replaceIn("a", "b", "c", "the text")).toThrow("the text has no b");
});

test("a module is rewritten, or the build fails", async () => {
  expect(await build(rewrite("src/version.ts", (code) => code.replace("1", "2")))).toContain("= 2");
  await expect(build(rewrite("src/moved.ts", String))).rejects.toThrow("no src/moved.ts");
});

test("a default export becomes the CommonJS exports, or the build fails", async () => {
  const plugins = [{ load: () => "export const a = 1; export default { a };" }, forNode()];
  const bundle = await rollup({ input: "src/version.ts", plugins });
  const { output } = await bundle.generate({ format: "cjs", exports: "named" });
  expect(output[0].code).toContain("exports.default = exports;");
  await expect(bundle.generate({ format: "es" })).rejects.toThrow("no default to replace");
});
