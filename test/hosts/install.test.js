import { cpSync, readFileSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, inject, test } from "vitest";
import { version } from "../../src/index.ts";
import { vectors } from "../support/helpers.js";
import { bin, folder, node, projectWith, ROOT, run, succeed } from "../support/process.js";
import { hostBin } from "./support/app.js";

const EXPORTS = {
  uniscrypt:
    "UniscryptError configure engine getHashId getHashIdAsync getPassword getPasswordAsync hash hashPassword hashSync needsRehash normalizeService parse scrypt syncScrypt verify verifySync version",
  "uniscrypt/migrate": "fromFirebase pbkdf2 verifyAndUpgrade",
  "uniscrypt/scrypt-pwd": "hash needsRehash opts parse verify",
  "uniscrypt/bleskomat": "compare compareSync generateSalt hash hashSync",
};

/** Loads every entry both ways, and checks its names, a result, and that they share one kernel. */
async function expectToWork(cwd) {
  const [site] = vectors("site-passwords");
  const [old] = vectors("stored-hashes-other");
  for (const load of ["(name) => import(name)", 'createRequire(process.cwd() + "/")']) {
    const script = `import { createRequire } from "node:module";
      const globals = Object.getOwnPropertyNames(globalThis).length;
      let compiles = 0;
      WebAssembly.Module = new Proxy(WebAssembly.Module, { construct: (M, [b]) => ++compiles && new M(b) });
      const entries = await Promise.all(${JSON.stringify(Object.keys(EXPORTS))}.map(${load}));
      const effects = compiles + Object.getOwnPropertyNames(globalThis).length - globals;
      const [main, migrate, pwd, bleskomat] = entries;
      console.log(JSON.stringify({
        names: entries.map((entry) => Object.keys(entry).sort().join(" ")),
        effects,
        pass: main.getPassword("${site.password}", "${site.service}", "${site.hashId}").pass,
        valid: [
          (await migrate.verifyAndUpgrade("${old.password}", "${old.hash}", { N: 2 })).valid,
          await main.verify("a", await pwd.hash("a")),
          await main.verify("a", await bleskomat.hash("a", "salt")),
          await bleskomat.compare("a", "").catch((error) => error instanceof main.UniscryptError),
        ],
        compiles,
      }));`;
    expect(JSON.parse(await node(script, { cwd }))).toEqual({
      names: Object.values(EXPORTS),
      effects: 0,
      pass: site.pass,
      valid: [true, true, true, true],
      compiles: 1,
    });
  }
}

test("works when installed from npm pack", () => expectToWork(inject("project")));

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

test("publint and attw are clean", async () => {
  expect(await succeed(hostBin("publint"), ["run", "--strict", inject("tarball")])).toContain(
    "All good",
  );
  expect(await succeed(hostBin("attw"), [inject("tarball")])).toContain("No problems found");
});

test("the types serve a strict program, by import and by require", async () => {
  const program = `import * as u from "uniscrypt";
    import { verifyAndUpgrade } from "uniscrypt/migrate";
    import { generateSalt } from "uniscrypt/bleskomat";
    const options: u.HashOptions = { format: "crypt7" };
    export const names: string[] = ["a"].map(u.normalizeService);
    export const hashes: Promise<string>[] = ["a"].map(u.hashPassword);
    export const key: Promise<Uint8Array> = u.scrypt("a", generateSalt(), 2, 1, 1, 1, () => {});
    export const valid: Promise<{ valid: boolean }> = verifyAndUpgrade("a", "b", options);
    // @ts-expect-error
    u.hash("a", { format: "md5" });`;
  const cwd = folder(inject("project"), { "a.mts": program, "b.cts": program });
  const args = ["--strict", "--noEmit", "--module", "nodenext", "a.mts", "b.cts"];
  expect(await run(bin("tsc"), args, { cwd })).toMatchObject({ code: 0, stdout: "" });
});

test("the manifests agree", () => {
  const read = (name) => JSON.parse(readFileSync(join(ROOT, name)));
  const [npm, jsr, { lock: _, ...deno }] = ["package.json", "jsr.json", "deno.json"].map(read);
  expect(deno).toEqual(jsr);
  expect([npm.version, jsr.version, jsr.name]).toEqual([version, version, "@uniscrypt/uniscrypt"]);
  expect(Object.values(jsr.imports)).toEqual(
    Object.entries(npm.dependencies).map(([name, range]) => `npm:${name}@${range}`),
  );
  expect(Object.keys(jsr.exports).map((path) => path.replace(".", "uniscrypt"))).toEqual(
    Object.keys(EXPORTS),
  );
});
