import { join } from "node:path";
import { argon2id } from "hash-wasm";
import { Miniflare } from "miniflare";
import { afterAll, beforeAll, expect, inject, test } from "vitest";
import { passing, suiteOn } from "../conformance/cases.js";
import { checkHashersBy, hashersOn } from "../conformance/hasher.js";
import { reference, vectors } from "../support/helpers.js";
import { LAYOUTS, WRITERS } from "../support/old-hashes.js";
import { folder, run } from "../support/process.js";
import { hostBin } from "./support/app.js";

const compatibilityDate = "2026-04-01";
const [old] = vectors("stored-hashes-other");

const WORKER = `import * as u from "uniscrypt";
  import { verifyAndUpgrade } from "uniscrypt/migrate";
  import { scrypt } from "uniscrypt/node";

  import argon2 from "uniscrypt/argon2";

  // Memories are held, so that none is collected: a second one then means two at once.
  const memories = [];
  WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
    construct: (Memory, [limits]) => memories[memories.push(new Memory(limits)) - 1],
  });
  ${checkHashersBy()}
  const hex = (key) => key.toHex();

  const routes = {
    conform: () => ${suiteOn("u")},
    hashers: checkHashers,
    configure: u.configure,
    stats: u.stats,
    calibrate: u.calibrate,
    async: async (...args) => hex(await u.scrypt(...args)),
    sync: (...args) => hex(u.syncScrypt(...args)),
    abort: (...args) => u.scrypt(...args, { signal: AbortSignal.timeout(5) }).catch((e) => e.name),
    abandon: (...args) => void u.scrypt(...args),
    node: () => new Promise((resolve) => scrypt("a", "b", 8, (_, key) => resolve(hex(key)))),
    logIn: async (...args) => (await verifyAndUpgrade(...args, { N: 2, previous: { argon2: true } })).valid,
    stated: async (typed, stored, layouts) => (await verifyAndUpgrade(typed, stored, { N: 2, previous: { layouts } })).valid,
    argon2: async (options) => (await argon2.verify(await argon2.hash("a", options), "a")) && argon2.backend(),
    upgrade: () => verifyAndUpgrade("${old.password}", "${old.hash}"),
    memory: () => ({
      mib: memories.reduce((sum, memory) => sum + memory.buffer.byteLength / 2 ** 20, 0),
      zero: memories.every((memory) => new Uint32Array(memory.buffer).every((word) => word === 0)),
    }),
  };

  export default {
    async fetch(request) {
      const [route, ...args] = await request.json();
      const result = await (async () => routes[route](...args))().catch((e) => e.code ?? String(e));
      return Response.json(result ?? null);
    },
  };`;

let miniflare;
const logs = [];

beforeAll(async () => {
  const config = { name: "app", main: "worker.js", compatibility_date: compatibilityDate };
  const cwd = folder(inject("project"), {
    "worker.js": WORKER,
    "wrangler.json": JSON.stringify(config),
  });
  const env = {
    WRANGLER_SEND_METRICS: "false",
    WRANGLER_HIDE_BANNER: "true",
    XDG_CONFIG_HOME: cwd,
  };
  const build = await run(hostBin("wrangler"), ["deploy", "--dry-run", "--outdir", "out"], {
    cwd,
    env,
  });
  expect(build).toMatchObject({ code: 0, stderr: "" });
  miniflare = new Miniflare({
    cf: false,
    compatibilityDate,
    modules: true,
    modulesRoot: join(cwd, "out"),
    scriptPath: join(cwd, "out/worker.js"),
    modulesRules: [{ type: "CompiledWasm", include: ["**/*.wasm"] }],
    handleRuntimeStdio(...streams) {
      for (const stream of streams) stream.on("data", (text) => logs.push(String(text)));
    },
  });
});

afterAll(async () => {
  await miniflare?.dispose();
  expect(logs).toEqual([]);
});

async function ask(...body) {
  const init = { method: "POST", body: JSON.stringify(body) };
  return (await miniflare.dispatchFetch("http://localhost/", init)).json();
}

test("passes the conformance suite on SIMD, with no set-up", async () => {
  expect(await ask("conform")).toEqual(passing("wasm"));
  expect(await ask("node")).toBe(reference("a", "b", 2 ** 14, 8, 1, 8));
  const { password, hash } = vectors("foreign-hashes").find((v) => v.layout === "Firebase in Ory");
  const others = [{ password, hash }, ...vectors("other-algorithms")];
  const logins = others.map((v) => ask("logIn", v.password, v.hash));
  expect(await Promise.all(logins)).toEqual(others.map(() => true));
  expect(await ask("upgrade")).toEqual({
    valid: true,
    upgraded: expect.stringMatching(/^\$scrypt/),
  });
});

test("Argon2 of several lanes stays right once the kernel has been optimised", async () => {
  const costs = { memorySize: 8192, iterations: 3, parallelism: 4, hashLength: 32 };
  const stored = await argon2id({
    ...costs,
    password: "a",
    salt: "eight...",
    outputType: "encoded",
  });
  for (let i = 0; i < 12; i++) expect(await ask("logIn", "a", stored)).toBe(true);
});

test("hashers that were made at module scope serve one request after another", async () => {
  for (let i = 0; i < 2; i++) expect(await ask("hashers")).toEqual(hashersOn("wasm"));
});

test.each(["digest", "PBKDF2", "scrypt"])("reads a stated layout on %s", async (kind) => {
  const stored = WRITERS[`stated ${kind}`]("pw");
  const logins = ["pw", "wrong"].map((typed) => ask("stated", typed, stored, LAYOUTS));
  expect(await Promise.all(logins)).toEqual([true, false]);
});

test("concurrent requests are all answered, in one memory of about 64 MiB", async () => {
  const jobs = Array.from({ length: 12 }, (_, i) => [
    "a",
    `salt ${i}`,
    2 ** (14 + (i % 3)),
    8,
    2,
    32,
  ]);
  const keys = await Promise.all(jobs.map((job, i) => ask(i % 5 === 4 ? "sync" : "async", ...job)));
  expect(keys).toEqual(jobs.map((job) => reference(...job)));
  expect(await ask("memory")).toEqual({ mib: expect.closeTo(64, 0), zero: true });
});

test("Argon2 and scrypt together stay in that memory", async () => {
  const job = ["a", "b", 2 ** 15, 8, 3, 32];
  const owasp = { memoryCost: 19456, timeCost: 2, parallelism: 1 };
  const answers = [
    ask("argon2", {}),
    ask("async", ...job),
    ask("argon2", owasp),
    ask("sync", ...job),
  ];
  expect(await Promise.all(answers)).toEqual(
    Array(2)
      .fill(["wasm", reference(...job)])
      .flat(),
  );
  expect(await ask("memory")).toEqual({ mib: expect.closeTo(64, 0), zero: true });
  expect((await ask("stats")).bytes).toBeLessThanOrEqual(64 * 2 ** 20);
});

test("a request that aborts, or ends in the middle of a job, holds up no other", async () => {
  const job = ["a", "b", 2 ** 15, 8, 3, 32];
  expect(await ask("abort", ...job)).toBe("TimeoutError");
  await ask("abandon", ...job);
  expect((await ask("memory")).zero).toBe(false);
  expect(await ask("async", ...job)).toBe(reference(...job));
  expect((await ask("memory")).zero).toBe(true);
});

test("maxQueue holds across requests, and a dropped one does not keep it full", async () => {
  const job = ["a", "b", 2 ** 15, 8, 3, 32];
  await ask("configure", { maxQueue: 1 });
  const results = await Promise.all(Array.from({ length: 8 }, () => ask("async", ...job)));
  expect(new Set(results)).toEqual(new Set([reference(...job), "BUSY"]));

  for (let i = 0; i < 2; i++) await ask("abandon", ...job);
  await expect.poll(() => ask("async", ...job), { timeout: 30_000 }).toBe(reference(...job));
  expect(await ask("stats")).toMatchObject({ waiting: 0, running: 0 });
  await ask("configure", { maxQueue: 1000 });
});

test("a table that would not fit in 128 MB is refused", async () => {
  expect(await ask("async", "a", "b", 2 ** 17, 8, 1, 32)).toBe("LIMIT_EXCEEDED");
});

test("calibrate fails, since the clock would mislead it", async () => {
  expect(await ask("calibrate")).toBe("MISSING_FEATURE");
});
