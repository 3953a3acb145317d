// Two versions of a runner share one command's name, so each is started by its own path.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { ROOT } from "../../support/process.js";
import { HOSTS, NEWEST, NEWEST_BIN } from "./app.js";

/** The folder of an installed package, which must be of this major version. */
function installed(parent, name, major) {
  const path = join(parent, "node_modules", name);
  const { version } = JSON.parse(readFileSync(join(path, "package.json")));
  if (!version.startsWith(`${major}.`)) throw new Error(`${name} is ${version}, not ${major}`);
  return path;
}

/** A Jest's own node environment. By name alone, 29 would find 30's, which lies nearer the app. */
function nodeEnvironmentOf(jestFolder) {
  const chain = ["@jest/core", "jest-config", "jest-environment-node"];
  return chain.reduce((from, name) => createRequire(from).resolve(name), `${jestFolder}/`);
}

/** The program and arguments that run Jest 29 or 30. */
export function jest(major, environment) {
  const find = (name) => installed(HOSTS, major === 29 ? `${name}29` : name, major);
  const env =
    environment === "jsdom" ? find("jest-environment-jsdom") : nodeEnvironmentOf(find("jest"));
  const args = [join(find("jest"), "bin/jest.js"), `--env=${env}`, "--runInBand", "--no-cache"];
  return [process.execPath, args];
}

/** The program and arguments that run Vitest 4, or 5 on the newer Node that it needs. */
export function vitest(major, environment) {
  const [parent, node] =
    major === 4 ? [ROOT, process.execPath] : [NEWEST, join(NEWEST_BIN, "node")];
  const script = join(installed(parent, "vitest", major), "vitest.mjs");
  return [node, [script, "run", `--environment=${environment}`]];
}
