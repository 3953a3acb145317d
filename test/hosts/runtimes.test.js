import { join } from "node:path";
import { describe, inject } from "vitest";
import { testRuntime } from "../conformance/runtime.js";
import { projectWith } from "../support/process.js";
import { hostBin } from "./support/app.js";

// Installed apart from this project, where its `node` command would take over every npm script.
const nodeAt = (range) => async () => [
  join(await projectWith(inject("scratch"), `node@${range}`), "node_modules/.bin/node"),
];

describe("Node 20.19", () => testRuntime(nodeAt("20.19.0")));
describe("Node 26", () => testRuntime(nodeAt("26")));
describe("Bun", () => testRuntime(() => [hostBin("bun")]));
