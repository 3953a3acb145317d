// Whole processes that are short of memory, or should give it back.
import { join } from "node:path";
import scryptJs from "scrypt-js";
import { describe, expect, inject, test } from "vitest";
import { fault, hex, reference } from "../support/helpers.js";
import { node, succeed } from "../support/process.js";
import { NEWEST_BIN } from "./support/app.js";

const cwd = inject("project");

describe("limits", () => {
  const PRELUDE = `import * as u from "uniscrypt";
    const MiB = 2 ** 20;
    const text = (length) => "x".repeat(length);
    const phc = (N, r, p, salt = "AAAA") => "$scrypt$n=" + N + ",r=" + r + ",p=" + p + "$" + salt + "$" + "A".repeat(43);`;

  // Each row: what the error names, a call over the limit, and a call at or just under it.
  const LIMITS = [
    ["maxmem", 'u.scrypt("", "", 2 ** 20, 9, 1, 1)', 'u.scrypt("", "", 2 ** 20, 8, 1, 1)'],
    ["maxmem", 'u.hash("", { N: 2 ** 21 })', 'u.hash("", { N: 16, maxmem: 128 * 16 * 8 })'],
    ["maxmem", 'u.verify("", phc(2 ** 18, 9, 1))', 'u.verify("", phc(2 ** 18, 8, 1))'],
    ["maxwork", 'u.verify("", phc(2 ** 14, 8, 129))', 'u.verify("", phc(2 ** 14, 8, 128))'],
    [
      "block buffer",
      'u.scrypt("", "", 2, 1, 2 ** 17 + 1, 1)',
      'u.scrypt("", "", 2, 1, 2 ** 17, 1)',
    ],
    ["block buffer", 'u.verify("", phc(2, 2 ** 17 + 1, 1))', 'u.verify("", phc(2, 2 ** 17, 1))'],
    ["password", 'u.scrypt(text(MiB + 1), "", 2, 1, 1, 1)', 'u.scrypt(text(MiB), "", 2, 1, 1, 1)'],
    ["password", 'u.hash("é".repeat(MiB / 2 + 1))', 'u.hash("é".repeat(MiB / 2), { N: 2 })'],
    ["password", 'u.getPassword(text(MiB + 1), "", "")', 'u.getPassword(text(MiB), "", "")'],
    [
      "salt",
      'u.scrypt("", { length: 2 ** 40 }, 2, 1, 1, 1)',
      'u.scrypt("", new Uint8Array(MiB), 2, 1, 1, 1)',
    ],
    ["dkLen", 'u.scrypt("", "", 2, 1, 1, MiB + 1)', 'u.scrypt("", "", 2, 1, 1, MiB)'],
    ["id", "u.getHashId(text(MiB + 1))", 'u.getHashId("a".repeat(MiB))'],
    ["service", "u.normalizeService(text(MiB + 1))", 'u.getPassword("", text(MiB), "")'],
    ["hashId", 'u.getPassword("", "", text(MiB + 1))', 'u.getPassword("", "", text(MiB))'],
    [
      "variant",
      'u.getPassword("", "", "", { variant: text(MiB + 1) })',
      'u.getPassword(text(MiB), text(MiB), "", { variant: text(MiB) })',
    ],
    [
      "stored hash",
      'u.verify("", phc(2, 1, 1).padEnd(4097))',
      'u.verify("", phc(2, 1, 1).padEnd(4096))',
    ],
    [
      "rules",
      'u.getPassword("", "", "", { rules: "minlength: 8".padEnd(4097) })',
      'u.getPassword("", "", "", { rules: "minlength: 8".padEnd(4096) })',
    ],
    [
      "combining marks",
      'u.hash("\\u0301\\u0323".repeat(MiB / 4))',
      'u.hash(("a" + "\\u0301\\u0323".repeat(500)).repeat(500), { N: 2 })',
    ],
  ];
  const flags = ["--max-old-space-size=48"];

  test("each refuses before any kernel memory or worker exists, under a small heap", async () => {
    const script = `${PRELUDE}
      WebAssembly.Memory = process.getBuiltinModule = () => process.exit(3);
      const errors = [];
      for (const call of [${LIMITS.map(([, over]) => `async () => ${over}`)}]) {
        errors.push(await call().then(String, ({ name, code, message }) => ({ name, code, message })));
      }
      console.log(JSON.stringify(errors));`;
    const errors = JSON.parse(await node(script, { cwd, flags }));
    expect(errors).toEqual(LIMITS.map(([name]) => fault("LIMIT_EXCEEDED", new RegExp(name))));
  });

  test("input at each limit works, under the same heap", async () => {
    const script = `${PRELUDE} ${LIMITS.map(([, , under]) => `await ${under};`).join("")} console.log("done")`;
    expect(await node(script, { cwd, flags })).toBe("done\n");
  });
});

test("a failed allocation of several tables falls back to one, and of one is an error", async () => {
  const script = `import { scrypt, syncScrypt } from "uniscrypt";
      const show = (key) => Buffer.from(key).toString("hex");
      console.log(await scrypt("a", "b", 2 ** 15, 8, 2, 32).catch((error) => error.code));
      console.log(show(syncScrypt("a", "b", 2 ** 14, 8, 23, 32)));
      console.log(show(await scrypt("a", "b", 2 ** 14, 8, 27, 32)));`;
  const output = await node(script, { cwd, flags: ["--wasm-max-mem-pages=400"] });
  const keys = [23, 27].map((p) => reference("a", "b", 2 ** 14, 8, p, 32));
  expect(output.trim().split("\n")).toEqual(["OUT_OF_MEMORY", ...keys]);
});

test.runIf(process.platform === "linux").each([
  [4_000_000, "native"],
  [13_000_000, "wasm"],
])("under ulimit -v %i, calls work on %s", async (limit, backend) => {
  // The larger limit has addresses for one instance of the kernel, and so none for that of a sync
  // call made in the middle of a batch. Neither has enough for a worker on each of 16 cores.
  const script = `import { configure, scrypt, syncScrypt } from "uniscrypt";
    Object.defineProperty(globalThis, "navigator", { value: { hardwareConcurrency: 16 } });
    const show = (key) => Buffer.from(key).toString("hex");
    let inner;
    const reenter = (f) => void (f > 0.6 && (inner ??= syncScrypt("a", "b", 2, 1, 1, 8)));
    const keys = [await scrypt("a", "b", 2 ** 14, 8, 2, 8, reenter), inner];
    const ethereum = await scrypt("a", "b", 2 ** 16, 1, 16, 8);
    console.log(configure().backend, ...keys.map(show), show(ethereum));`;
  const args = ["-c", `ulimit -v ${limit}; exec "$0" --input-type=module`, process.execPath];
  expect((await succeed("bash", args, { cwd, input: script })).trim().split(" ")).toEqual([
    backend,
    reference("a", "b", 2 ** 14, 8, 2, 8),
    reference("a", "b", 2, 1, 1, 8),
    hex(scryptJs.syncScrypt([97], [98], 2 ** 16, 1, 16, 8)),
  ]);
});

test.each([
  ["", []],
  [" with --permission", ["--permission", "--allow-worker", `--allow-fs-read=${cwd}`]],
])("Node 26%s keeps wasm under ulimit -v, and starts no worker", async (_, flags) => {
  const input = `import { configure, hash, verify } from "uniscrypt";
    Object.defineProperty(globalThis, "navigator", { value: { hardwareConcurrency: 16 } });
    const hashes = await Promise.all(Array.from({ length: 8 }, () => hash("a", { N: 8192 })));
    const { backend, workers } = configure();
    console.log(backend, workers, await verify("a", hashes[7]));`;
  const command = ["-c", 'ulimit -v 2000000; exec "$@"', "bash", join(NEWEST_BIN, "node")];
  const args = [...command, ...flags, "--input-type=module"];
  expect(await succeed("bash", args, { cwd, input })).toBe("wasm 0 true\n");
});

/** Put in a script, it fills `memories` with a weak reference to each kernel's memory. */
const WATCH_MEMORIES = `const { Memory } = WebAssembly;
  const memories = [];
  WebAssembly.Memory = function (limits) {
    const memory = new Memory(limits);
    memories.push(new WeakRef(memory));
    return memory;
  };`;

test("memory outlives collections while calls come, but not ten idle seconds", async () => {
  const script = `import { hash, hashSync } from "uniscrypt";
    ${WATCH_MEMORIES}
    let ended = 0;
    process.on("worker", (worker) => worker.on("exit", () => ended++));
    const after = async (ms) => {
      await new Promise((resolve) => setTimeout(resolve, ms));
      gc();
      return [memories.length, memories.filter((memory) => memory.deref()).length, ended > 0];
    };
    await hash("a");
    hashSync("a");
    await after(100);
    hashSync("a");
    console.log(JSON.stringify([await after(100), await after(9900)]));`;
  expect(JSON.parse(await node(script, { cwd, flags: ["--expose-gc"] }))).toEqual([
    [1, 1, false],
    [1, 0, true],
  ]);
});

test("after a first login, a quiet process holds no table, with no help from gc(), and can end", async () => {
  const script = `import { hash } from "uniscrypt";
    Object.defineProperty(globalThis, "navigator", { value: { hardwareConcurrency: 2 } });
    const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    // V8 collects once by itself, 8 s after it starts.
    await sleep(11_000);
    const before = process.memoryUsage.rss();
    await hash("a");
    await sleep(8000);
    console.log((process.memoryUsage.rss() - before) / 2 ** 20);`;
  expect(Number(await node(script, { cwd }))).toBeLessThan(30);
});

test("steady logins do not keep the memory of one table that was over the budget", async () => {
  const script = `import { configure, hash, scrypt } from "uniscrypt";
    ${WATCH_MEMORIES}
    configure({ workers: 0, memory: 32 * 2 ** 20 });
    await scrypt("a", "b", 2 ** 17, 8, 1, 32);
    const onProgress = (fraction) => void (fraction > 0 && fraction < 0.9 && gc());
    for (let i = 0; i < 5; i++) await hash("a", { N: 8192, p: 1, onProgress });
    console.log(Math.max(...memories.map((memory) => memory.deref()?.buffer.byteLength ?? 0)) >> 20);`;
  expect(Number(await node(script, { cwd, flags: ["--expose-gc"] }))).toBeLessThanOrEqual(32);
});

test("a program that waits behind aborted hooks does not end before its turn", async () => {
  const script = `import { configure } from "uniscrypt";
    import { verifyAndUpgrade } from "uniscrypt/migrate";
    Object.defineProperty(globalThis, "navigator", { value: { hardwareConcurrency: 1 } });
    configure({ maxQueue: 4 });
    const logIn = (verify, signal) => verifyAndUpgrade("a", "x", { signal, previous: { verify } });
    const controller = new AbortController();
    setTimeout(() => controller.abort(), 10);
    await Promise.allSettled([1, 2, 3, 4].map(() => logIn(() => new Promise(() => {}), controller.signal)));
    console.log((await logIn(() => false)).valid);`;
  expect(await node(script, { cwd })).toBe("false\n");
});

test("16 hashes in a 512 MiB container that sees 16 cores stay under 300 MiB", async () => {
  const script = `Object.defineProperty(globalThis, "navigator", { value: { hardwareConcurrency: 16 } });
    process.constrainedMemory = () => 512 * 2 ** 20;
    const { hash } = await import("uniscrypt");
    await Promise.all(Array.from({ length: 16 }, () => hash("a")));
    console.log(process.resourceUsage().maxRSS / 1024);`;
  expect(Number(await node(script, { cwd }))).toBeLessThan(300);
});

test("workers: 2 under ulimit -v does not end the newest Node", async () => {
  const input = `import { configure, hash, verify } from "uniscrypt";
    const { workers } = configure({ workers: 2 });
    const hashes = await Promise.all(Array.from({ length: 8 }, () => hash("a", { N: 8192 })));
    console.log(workers, await verify("a", hashes[7]));`;
  const args = ["-c", 'ulimit -v 4000000; exec "$0" --input-type=module', join(NEWEST_BIN, "node")];
  expect(await succeed("bash", args, { cwd, input })).toBe("0 true\n");
});

test("with addresses for one memory, mixed calls ask for a second at most once", async () => {
  const input = `import { configure, hash, hashPassword } from "uniscrypt";
    let asked = 0;
    WebAssembly.Memory = new Proxy(WebAssembly.Memory, { construct: (M, [limits]) => ++asked && new M(limits) });
    for (let i = 0; i < 20; i++) await Promise.all([hash("a", { N: 8192 }), hashPassword("a"), hashPassword("b")]);
    console.log(configure().backend, asked <= 2);`;
  const args = ["-c", 'ulimit -v 16000000; exec "$0" --input-type=module', process.execPath];
  expect(await succeed("bash", args, { cwd, input })).toBe("wasm true\n");
});

test("nested encodings of a long password stay off a small heap, and have a limit", async () => {
  const script = `import { verifyAndUpgrade } from "uniscrypt/migrate";
    const logIn = async (input) => (await verifyAndUpgrade("x".repeat(2 ** 20), "ab".repeat(16),
      { N: 2, previous: { layouts: [{ shape: "<key:hex>", algorithm: "md5", input }] } })).valid;
    await logIn("<base64(hex(hex(hex(hex(hex(password))))))>");
    await logIn("<hex(hex(hex(hex(hex(hex(" + Array(3).fill("password") + "))))))>");
    console.log(process.resourceUsage().maxRSS / 1024);`;
  expect(Number(await node(script, { cwd, flags: ["--max-old-space-size=48"] }))).toBeLessThan(250);
});
