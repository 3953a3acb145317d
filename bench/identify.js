// How long the command takes to find each real program's recipe, or those that match the pattern given.
// With --secret after the pattern, those that use no secret are given one too.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { QUICK, SECRET, SLOW } from "../test/support/real-recipes.js";

const PASSWORD = "Café 7x";
const wanted = new RegExp(process.argv[2] ?? "");
const folder = mkdtempSync(join(tmpdir(), "uniscrypt-"));
const secretFile = join(folder, "secret.txt");
writeFileSync(secretFile, SECRET);

for (const [name, write] of Object.entries({ ...QUICK, ...SLOW })) {
  if (!wanted.test(name)) continue;
  const hasSecret = name.includes("secret") || process.argv[3] === "--secret";
  const flags = hasSecret ? ["--secret-file", secretFile] : [];
  const args = ["dist/esm/cli.mjs", "identify", ...flags, "--", write(PASSWORD, 0)];
  const start = performance.now();
  const { status } = spawnSync(process.execPath, args, { input: PASSWORD });
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  console.log(`${seconds.padStart(4)} s  ${status ? "missed" : "found "}  ${name}`);
}
rmSync(folder, { recursive: true });
