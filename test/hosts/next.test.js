import { spawn } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, inject, onTestFinished, test } from "vitest";
import { passing, suiteOn } from "../conformance/cases.js";
import { CHECK_ENTRIES, entriesOn } from "../conformance/entries.js";
import { vectors } from "../support/helpers.js";
import { ROOT, run } from "../support/process.js";
import { appWith, hostBin } from "./support/app.js";
import { launch } from "./support/browsers.js";

/** One of each of several other algorithms. */
const OLD = vectors("other-algorithms").filter(({ layout }) =>
  /default costs|WordPress|\$P\$|in Ory/.test(layout),
);

const CHECK = `import * as u from "uniscrypt";
  import { verifyAndUpgrade } from "uniscrypt/migrate";
  ${CHECK_ENTRIES}
  export async function check() {
    let timerRan = false;
    setTimeout(() => { timerRan = true; });
    const stored = await u.hash("a");
    const yields = timerRan;
    const results = [yields, await u.verify("a", stored), await u.hashPassword("test123")];
    const logIn = ({ password, hash }) => verifyAndUpgrade(password, hash, { N: 16, previous: { argon2: true } });
    const old = (await Promise.all(${JSON.stringify(OLD)}.map(logIn))).map(({ valid }) => valid);
    return { ...(await ${suiteOn("u", "few")}), results, old, entries: await checkEntries() };
  }`;

const route = (runtime) => `import { check } from "../../check.js";
  export const runtime = "${runtime}";
  export const dynamic = "force-dynamic";
  export const GET = async () => Response.json(await check());`;

const FILES = {
  "check.js": CHECK,
  "next.config.js": `module.exports = { turbopack: { root: ${JSON.stringify(ROOT)} } };`,
  "middleware.js": `import { check } from "./check.js";
    export const config = { matcher: "/middleware" };
    export default async function middleware() { return Response.json(await check()); }`,
  "app/node/route.js": route("nodejs"),
  "app/edge/route.js": route("edge"),
  "app/layout.js": "export default ({ children }) => <html><body>{children}</body></html>;",
  "app/page.js": `"use client";
    import { useEffect, useState } from "react";
    import { check } from "../check.js";
    export default function Page() {
      const [result, setResult] = useState();
      useEffect(() => void check().then(setResult), []);
      return result ? <output>{JSON.stringify(result)}</output> : null;
    }`,
};

const env = { NEXT_TELEMETRY_DISABLED: "1" };
let cwd;
let server;
let url;

beforeAll(async () => {
  cwd = appWith(join(inject("project"), "node_modules/uniscrypt"), FILES);
  const build = await run(hostBin("next"), ["build"], { cwd, env });
  expect(build.code, build.stdout + build.stderr).toBe(0);
  expect(build.stdout + build.stderr).not.toMatch(/node_modules\/uniscrypt/);
  server = spawn(hostBin("next"), ["start", "--hostname", "127.0.0.1", "--port", "0"], {
    cwd,
    env: { ...process.env, ...env, NODE_ENV: "production", NO_COLOR: "1" },
  });
  url = await new Promise((resolve, reject) => {
    let output = "";
    server.on("exit", () => reject(new Error(`next start ended: ${output}`)));
    server.stdout.on("data", (text) => {
      output += text;
      if (output.includes("Ready")) resolve(/http:\/\/127\.0\.0\.1:\d+/.exec(output)[0]);
    });
  });
});

afterAll(() => {
  server?.kill();
  rmSync(cwd, { recursive: true, force: true });
});

const ALL_WELL = {
  ...passing("wasm", "few"),
  entries: entriesOn("wasm"),
  old: [true, true, true, true],
  results: [true, true, expect.stringMatching(/^90cc4aa71d17e314/)],
};

test.each(["node", "edge", "middleware"])("/%s answers", async (path) => {
  expect(await (await fetch(`${url}/${path}`)).json()).toEqual(ALL_WELL);
});

test("a client component answers", async () => {
  const browser = await launch("chromium");
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(url);
  const output = await page.waitForSelector("output", { timeout: 120_000 });
  expect(JSON.parse(await output.evaluate((element) => element.textContent))).toEqual(ALL_WELL);
});
