import { cpSync, readdirSync, readFileSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, inject, test } from "vitest";
import { version } from "../../src/index.ts";
import { vectors } from "../support/helpers.js";
import { bin, folder, node, projectWith, ROOT, run, succeed } from "../support/process.js";
import { HOSTS, hostBin, NEWEST_BIN } from "./support/app.js";

const EXPORTS = {
  uniscrypt:
    "UniscryptError calibrate checkRules configure default engine getHashId getHashIdAsync getPassword getPasswordAsync hash hashPassword hashSync needsRehash normalizeService parse scrypt stats syncScrypt verify verifySync version",
  "uniscrypt/hasher": "UniscryptError calibrate configure createHasher stats",
  "uniscrypt/migrate": "fromFirebase pbkdf2 verifyAndUpgrade wrap",
  "uniscrypt/scrypt-pwd": "hash needsRehash opts parse verify",
  "uniscrypt/bleskomat":
    "compare compareSync createHash createHashSync deserializeHash generateSalt hash hashSync normalizeHash serializeHash",
  "uniscrypt/node": "scrypt scryptSync",
  "uniscrypt/noble": "scrypt scryptAsync",
  "uniscrypt/noble/argon2": "argon2d argon2dAsync argon2i argon2iAsync argon2id argon2idAsync",
  "uniscrypt/bcrypt":
    "UniscryptError backend compare compareSync configure decodeBase64 default encodeBase64 genSalt genSaltSync getRounds getSalt hash hashSync setRandomFallback stats truncates",
  "uniscrypt/argon2":
    "Algorithm UniscryptError Version argon2d argon2i argon2id backend configure default deriveKey deriveKeySync hash hashRaw hashRawSync hashSync needsRehash parseOptions stats verify verifySync",
};

/** Loads every entry both ways, and checks its names, a result, and that each kernel is compiled once. */
async function expectToWork(cwd) {
  const [site] = vectors("site-passwords");
  const [old] = vectors("stored-hashes-other");
  for (const load of ["(name) => import(name)", 'createRequire(process.cwd() + "/")']) {
    const script = `import { createRequire } from "node:module";
      const globals = Object.getOwnPropertyNames(globalThis).length;
      let compiles = 0;
      WebAssembly.Module = new Proxy(WebAssembly.Module, { construct: (M, [b]) => ++compiles && new M(b) });
      const entries = await Promise.all(${JSON.stringify(Object.keys(EXPORTS))}.map(${load}));
      const hasher = entries[1].createHasher({ algorithm: "bcrypt", cost: 4 });
      const effects = compiles + Object.getOwnPropertyNames(globalThis).length - globals;
      const [main, , migrate, pwd, bleskomat, node] = entries;
      console.log(JSON.stringify({
        names: entries.map((entry) => Object.keys(entry).sort().join(" ")),
        effects,
        pass: main.getPassword("${site.password}", "${site.service}", "${site.hashId}").pass,
        valid: [
          (await migrate.verifyAndUpgrade("${old.password}", "${old.hash}", { N: 2 })).valid,
          await hasher.verify("a", await hasher.hash("a")),
          await main.verify("a", await pwd.hash("a")),
          await main.verify("a", await bleskomat.hash("a", "salt")),
          await bleskomat.compare("a", "").catch((error) => error instanceof main.UniscryptError),
          node.scryptSync("", "", 1, { N: 16, r: 1 })[0] === 119,
          main.default.scrypt === main.scrypt,
        ],
        compiles,
      }));`;
    expect(JSON.parse(await node(script, { cwd }))).toEqual({
      names: Object.values(EXPORTS),
      effects: 0,
      pass: site.pass,
      valid: Array(7).fill(true),
      compiles: 2,
    });
  }
}

test("works when installed from npm pack", () => expectToWork(inject("project")));

test("import and require in one program share one engine", async () => {
  const script = `import { createRequire } from "node:module";
    import * as imported from "uniscrypt";
    import { scryptAsync } from "uniscrypt/noble";
    const required = createRequire(process.cwd() + "/")("uniscrypt");
    let workers = 0;
    process.on("worker", () => workers++);
    required.configure({ workers: 1 });
    const cost = { N: 16384, r: 8, p: 2 };
    await Promise.all([imported.hash("a"), required.hash("a"), scryptAsync("a", "b", cost)]);
    console.log(workers, imported.engine(), imported.UniscryptError === required.UniscryptError);`;
  expect(await node(script, { cwd: inject("project") })).toBe("1 wasm-simd true\n");
});

test.each(Object.keys(EXPORTS).filter((name) => EXPORTS[name].includes(" default ")))(
  "the default export of %s is what require gives, so a stub reaches both",
  async (name) => {
    const script = `import { createRequire } from "node:module";
      import imported, { hash } from "${name}";
      const required = createRequire(process.cwd() + "/")("${name}");
      console.log(imported === required, required.default === required, hash === required.hash);
      imported.hash = () => "stub";
      console.log(required.hash());`;
    expect(await node(script, { cwd: inject("project") })).toBe("true true true\nstub\n");
  },
);

test("require() works where ES modules cannot be required", async () => {
  const script =
    'require("uniscrypt/migrate"); console.log(require("uniscrypt").syncScrypt("", "", 16, 1, 1, 1)[0])';
  const args = ["--no-experimental-require-module", "-e", script];
  expect(await succeed(process.execPath, args, { cwd: inject("project") })).toBe("119\n");
});

test("works when installed from a git URL", async () => {
  const cwd = folder(inject("scratch"));
  const filter = (path) =>
    !["node_modules", ".git", ".apps"].includes(basename(relative(ROOT, path)));
  cpSync(ROOT, cwd, { recursive: true, filter });
  const git = (...args) =>
    succeed("git", ["-c", "user.name=test", "-c", "user.email=test@example.com", ...args], { cwd });
  await git("init");
  await git("add", ".");
  await git("commit", "--no-gpg-sign", "--no-verify", "-m", "The working tree");
  await expectToWork(await projectWith(inject("scratch"), `git+${pathToFileURL(cwd)}`));
});

test("the command's parsers are in none of the library's entries", () => {
  const dist = join(inject("project"), "node_modules/uniscrypt/dist");
  const holders = readdirSync(dist, { recursive: true })
    .filter((file) => /\.(.?js|html)$/.test(file))
    .filter((file) =>
      /CSV_INVALID_OPENING_QUOTE|INVALID_OPENING_QUOTE|class Tokenizer\b/.test(
        readFileSync(join(dist, file), "utf8"),
      ),
    );
  expect(holders).toEqual(["esm/parsers.mjs"]);
});

test("it installs only scrypt-js, and ships the licence of all that it bundles", () => {
  const modules = join(inject("project"), "node_modules");
  expect(readdirSync(modules).filter((name) => !name.startsWith("."))).toEqual([
    "scrypt-js",
    "uniscrypt",
  ]);
  const licences = readFileSync(join(modules, "uniscrypt/dist/LICENSES.txt"), "utf8");
  const names = ["@noble/hashes", "@streamparser/json", "csv-parse", "scrypt-js"];
  expect([
    licences.match(/^\S+(?= \d+\.\d+\.\d+$)/gm),
    licences.match(/Copyright \(c\)/g).length >= 4,
  ]).toEqual([names, true]);
});

test.each(["11", "12"])("npm %s installs the tarball with no script to allow", async (version) => {
  const cwd = folder(inject("scratch"), { "package.json": '{ "private": true }' });
  await succeed("npm", ["pack", "--silent", `npm@${version}`], { cwd });
  await succeed("sh", ["-c", "tar xzf npm-*.tgz"], { cwd });
  const args = [
    "package/bin/npm-cli.js",
    "install",
    "--no-audit",
    "--no-fund",
    "--strict-allow-scripts",
    inject("tarball"),
  ];
  const { code, stderr } = await run(join(NEWEST_BIN, "node"), args, { cwd });
  expect([code, /script/i.test(stderr)], stderr).toEqual([0, false]);
});

test("publint and attw are clean", async () => {
  expect(await succeed(hostBin("publint"), ["run", "--strict", inject("tarball")])).toContain(
    "All good",
  );
  expect(await succeed(hostBin("attw"), [inject("tarball")])).toContain("No problems found");
});

test.each([
  ["5.0", join(HOSTS, "node_modules/typescript5.0")],
  ["5.9", join(HOSTS, "node_modules/typescript5.9")],
  ["6", join(ROOT, "node_modules/typescript")],
])(
  "the types serve a strict program in TypeScript %s, by import and by require",
  async (_, tsc) => {
    const program = `import * as u from "uniscrypt";
    import { pbkdf2, verifyAndUpgrade } from "uniscrypt/migrate";
    import { deserializeHash, generateSalt } from "uniscrypt/bleskomat";
    import { parse } from "uniscrypt/scrypt-pwd";
    import { scrypt, scryptSync } from "uniscrypt/node";
    const options: u.HashOptions = { format: "crypt7" };
    export const names: string[] = ["a"].map(u.normalizeService);
    export const hashes: Promise<string>[] = ["a"].map(u.hashPassword);
    export const key: Promise<Uint8Array> = u.scrypt("a", generateSalt(), 2, 1, 1, 1, () => {});
    export const valid: Promise<{ valid: boolean }> = verifyAndUpgrade("a", "b", options);
    export const inferred = [u.syncScrypt(new ArrayBuffer(1), [1], 2, 1, 1, 1), generateSalt()];
    export const later = pbkdf2("a", "b", 1, 1, "sha1");
    const use = (bytes: BufferSource) => crypto.subtle.importKey("raw", bytes, "AES-GCM", false, []);
    key.then(async () => use(await u.scrypt("a", "b", 2, 1, 1, 32)));
    later.then(use);
    scrypt("a", new DataView(new ArrayBuffer(1)), 32, (_error, derived) => use(derived));
    [...inferred, u.parse("").salt, u.parse("").hashedPassword, scryptSync("a", "b", 1)].map(use);
    [parse("").hash, deserializeHash("").derivedKey].map(use);
    export const passedOn = (control: u.Control): AbortSignal | undefined => control.signal;
    verifyAndUpgrade("a", undefined, { previous: { peppers: ["b"], verify: async (typed) => typed.trim() === "a" } });
    const layouts = [{ shape: "<key:hex>", algorithm: "md5" }];
    verifyAndUpgrade("a", "b", { previous: { layouts } });
    const shared = { previous: { pepper: "a" } };
    u.hash("a", shared).then((stored) => u.needsRehash(stored, shared));
    u.calibrate({ ms: 1 }).then((result) => u.hash("a", result.options));
    u.hash("a", { signal: new AbortController().signal });
    // @ts-expect-error
    u.hash("a", { format: "md5" });`;
    const byDefault = 'import u from "uniscrypt"; u.syncScrypt("a", "b", 2, 1, 1, 1);';
    // It imports no other entry, so its declarations can name only what this one exports.
    const withHasher = `import { type Control, createHasher, type Hasher, type Policy } from "uniscrypt/hasher";
    export const hasher = createHasher({ pepper: "a", memoryCost: 19456, prefix: "argon2" });
    export const { hash, verify, needsRehash, wrap } = hasher;
    export const make = (policy: Policy) => ({ policy, hasher: createHasher(policy) });
    export const others: Hasher[] = [createHasher(), createHasher({ algorithm: "bcrypt", cost: 10, minor: "y" }), createHasher({ algorithm: "scrypt", N: 2, previous: { peppers: [""] } })];
    export const stored = (control: Control): Promise<string> => hash(new Uint8Array(1), control);
    export const valid: Promise<boolean> = verify("a", undefined, { save: async (upgraded) => upgraded.length });
    export const rest: [boolean, Promise<string | undefined>] = [needsRehash("a"), wrap("a")];
    // @ts-expect-error
    createHasher({ algorithm: "bcrypt", memoryCost: 8 });
    // @ts-expect-error
    createHasher({ algorithm: "argon2id", cost: 10 });
    // @ts-expect-error
    createHasher({ algorithm: "bcrypt", minor: "x" });`;
    const files = {
      "a.mts": program,
      "b.cts": program,
      "c.mts": byDefault,
      "d.mts": withHasher,
      "e.cts": withHasher,
    };
    const cwd = folder(inject("project"), files);
    const flags = ["--strict", "--declaration", "--module", "nodenext", "--target", "es2020"];
    const args = [join(tsc, "bin/tsc"), ...flags, ...Object.keys(files)];
    expect(await run(process.execPath, args, { cwd })).toMatchObject({ code: 0, stdout: "" });
  },
);

test("the types need neither the DOM's nor Node's", async () => {
  const imports = Object.keys(EXPORTS).map((name, i) => `export * as entry${i} from "${name}";`);
  const cwd = folder(inject("project"), {
    "a.mts": `${imports.join("\n")} import { hash } from "uniscrypt";
      hash("a", { signal: { aborted: false, addEventListener() {} } });
      // @ts-expect-error
      hash("a", { signal: 1 });`,
    "tsconfig.json": JSON.stringify({
      compilerOptions: {
        strict: true,
        noEmit: true,
        module: "nodenext",
        lib: ["es2020"],
        types: [],
      },
    }),
  });
  expect(await run(bin("tsc"), [], { cwd })).toMatchObject({ code: 0, stdout: "" });
});

test("the manifests agree", () => {
  const read = (name) => JSON.parse(readFileSync(join(ROOT, name)));
  const [npm, jsr, { lock: _, ...deno }] = ["package.json", "jsr.json", "deno.json"].map(read);
  expect(deno).toEqual(jsr);
  expect([npm.version, jsr.version, jsr.name]).toEqual([version, version, "@uniscrypt/uniscrypt"]);
  expect(Object.values(jsr.imports)).toEqual(
    ["@noble/hashes", "scrypt-js"].map(
      (name) => `npm:${name}@${npm.dependencies[name] ?? npm.devDependencies[name]}`,
    ),
  );
  expect(Object.keys(jsr.exports).map((path) => path.replace(".", "uniscrypt"))).toEqual(
    Object.keys(EXPORTS),
  );
});
