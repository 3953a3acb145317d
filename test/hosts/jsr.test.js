import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { beforeAll, expect, inject, onTestFinished, test } from "vitest";
import { passing, suiteOn } from "../conformance/cases.js";
import { checkHashersBy, hashersOn } from "../conformance/hasher.js";
import { vectors } from "../support/helpers.js";
import { bin, folder, ROOT, run, succeed } from "../support/process.js";
import { serve } from "../support/serve.js";

const { name, version, exports, imports } = JSON.parse(readFileSync(join(ROOT, "jsr.json")));

let dryRun;
beforeAll(async () => {
  dryRun = await run(bin("deno"), ["publish", "--dry-run", "--allow-dirty"]);
});

test("deno publish --dry-run passes, with no slow types or other warning", () => {
  expect(dryRun.stderr).toContain("Dry run complete");
  expect(dryRun.stderr).not.toMatch(/warning|error\b(?!s\.ts)/i);
  expect(dryRun.code).toBe(0);
});

test("Deno runs the TypeScript source", async () => {
  const input = `import * as u from "./src/index.ts";
    console.log(JSON.stringify(await ${suiteOn("u")}))`;
  const output = await succeed(bin("deno"), ["run", "--allow-read", "-"], { input });
  expect(JSON.parse(output)).toEqual(passing("wasm"));
});

/** A file as `deno publish` uploads it, with the import map written into its specifiers. */
const published = (path) =>
  readFileSync(path, "utf8").replace(
    /from "(@noble\/hashes|scrypt-js|bcryptjs)/g,
    (_, dependency) => `from "${imports[dependency]}`,
  );

test("deno add works against a registry that holds the published files", async () => {
  const files = {};
  const manifest = {};
  for (const [url] of dryRun.stderr.matchAll(/file:\/\/\S+(?= \()/g)) {
    const path = `/${relative(ROOT, fileURLToPath(url))}`;
    const text = published(fileURLToPath(url));
    const checksum = `sha256-${createHash("sha256").update(text).digest("hex")}`;
    files[`/${name}/${version}${path}`] = text;
    manifest[path] = { size: Buffer.byteLength(text), checksum };
  }
  const registry = await serve({
    ...files,
    [`/${name}/meta.json`]: JSON.stringify({ latest: version, versions: { [version]: {} } }),
    [`/${name}/${version}_meta.json`]: JSON.stringify({ manifest, exports }),
  });
  onTestFinished(registry.close);

  const [{ password, hash }] = vectors("stored-hashes-other");
  const cwd = folder(inject("scratch"), {
    "deno.json": "{}",
    "hashers.js": `${checkHashersBy(`import * as hasherEntry from "${name}/hasher";`)}
      import bcrypt from "${name}/bcrypt";
      import argon2 from "${name}/argon2";
      console.log(JSON.stringify([await checkHashers(), bcrypt.backend(), argon2.backend()]));`,
    "main.ts": `import { engine, verify } from "${name}";
      import { verifyAndUpgrade } from "${name}/migrate";
      import { createHasher, type Hasher } from "${name}/hasher";
      export const hasher: Hasher = createHasher({ algorithm: "bcrypt", minor: "y" });
      import * as pwd from "${name}/scrypt-pwd";
      import * as bleskomat from "${name}/bleskomat";
      import { scryptSync } from "${name}/node";
      import { scrypt } from "${name}/noble";
      import bcrypt from "${name}/bcrypt";
      import argon2 from "${name}/argon2";
      console.log(await bcrypt.compare("${password}", "${hash}"), await argon2.verify(await argon2.hash("a"), "a"));
      console.log(bcrypt.backend(), argon2.backend());
      const { upgraded } = await verifyAndUpgrade("${password}", "${hash}");
      console.log(engine(), await verify("${password}", upgraded as string));
      console.log(await pwd.verify("a", await bleskomat.hash("a", "salt")));
      console.log(scryptSync("", "", 1, { N: 16, r: 1 })[0], scrypt("", "", { N: 16, r: 1, p: 1 })[0]);`,
  });
  const options = { cwd, env: { JSR_URL: registry.url, DENO_DIR: join(cwd, "cache") } };
  await succeed(bin("deno"), ["add", `jsr:${name}`], options);
  expect(await succeed(bin("deno"), ["run", "--check", "main.ts"], options)).toBe(
    "true true\nwasm wasm\nwasm-simd true\ntrue\n119 119\n",
  );
  const output = await succeed(bin("deno"), ["run", "hashers.js"], options);
  expect(JSON.parse(output)).toEqual([hashersOn("wasm"), "wasm", "wasm"]);
});
