import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** The path of a development dependency's command. */
export const bin = (name) => join(ROOT, "node_modules/.bin", name);

/** Runs a program to its end, and resolves to its exit code and output. */
export function run(program, args, { input, env, ...options } = {}) {
  // Vitest's NODE_ENV and NODE_PATH would make a child unlike a user's process.
  const { NODE_ENV: _env, NODE_PATH: _path, ...inherited } = process.env;
  const quiet = { NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" };
  const child = spawn(program, args, {
    cwd: ROOT,
    timeout: 170_000,
    // No test may read or change the sites that the person who runs it has saved.
    env: {
      ...inherited,
      ...quiet,
      UNISCRYPT_SITES: join(ROOT, "test/support/no-sites.json"),
      ...env,
    },
    ...options,
  });
  const result = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      result[name] += text;
    });
  }
  // A program may end without reading its input.
  child.stdin.on("error", () => {}).end(input);
  return new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (code) => resolve({ code, ...result }));
  });
}

/** Like `run`, but resolves to standard output, and rejects unless the exit code is 0. */
export async function succeed(program, args, options) {
  const { code, stdout, stderr } = await run(program, args, options);
  if (code !== 0) throw new Error(`${program} ended with ${code}:\n${stdout}\n${stderr}`);
  return stdout;
}

/** Runs an ES module in a new Node process, and resolves to what it prints. */
export const node = (script, { flags = [], ...options } = {}) =>
  succeed(process.execPath, [...flags, "--input-type=module", "-e", script], options);

/** Makes a folder inside `parent` that holds these files. */
export function folder(parent, files = {}) {
  const path = mkdtempSync(join(parent, "case-"));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    writeFileSync(join(path, name), text);
  }
  return path;
}

/** Makes an empty project inside `parent`, and installs a package in it. */
export async function projectWith(parent, spec) {
  const cwd = folder(parent, { "package.json": '{ "private": true }' });
  await succeed("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", spec], { cwd });
  return cwd;
}
