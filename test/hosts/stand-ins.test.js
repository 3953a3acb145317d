// The manual's way to put bcrypt and Argon2 under a dependency, on each package manager.
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, inject, test } from "vitest";
import { bin, folder, run, succeed } from "../support/process.js";
import { installWith, MANAGERS } from "./support/managers.js";
import { registryWith } from "./support/registry.js";
import { checkFor, writeStandIns } from "./support/stand-ins.js";

const REPLACED = { bcrypt: "^6", bcryptjs: "^3", argon2: "^0.44", "@node-rs/argon2": "^2" };
const NAMES = Object.keys(REPLACED);

/** A dependency that asks for all four packages, and imports them in each way. */
const LOGINS = {
  "package.json": JSON.stringify({
    name: "logins",
    version: "1.0.0",
    main: "index.mjs",
    dependencies: REPLACED,
  }),
  "index.mjs": `import bcrypt from "bcrypt";
    import { compare } from "bcryptjs";
    import * as argon2 from "argon2";
    import { verify } from "@node-rs/argon2";
    console.log(
      await compare("a", await bcrypt.hash("a", 4)),
      await verify(await argon2.hash("a", { memoryCost: 64 }), "a"),
      bcrypt.backend(),
      argon2.backend(),
    );`,
};
const APP = 'import "logins";';
const WORKS = "true true wasm wasm\n";

const TYPED = `import bcrypt, { compare } from "bcrypt";
  import * as argon2 from "argon2";
  const options: argon2.Options = { type: argon2.argon2id };
  export const made: Promise<string>[] = [bcrypt.hash("a", 4), argon2.hash("a")];
  // @ts-expect-error
  export const valid: Promise<string> = compare("a", "b");`;

let registry;
let template;
beforeAll(async () => {
  registry = await registryWith(inject("tarball"));
  template = folder(inject("scratch"), { "yarn.lock": "" });
  await succeed("npm", ["pack", folder(inject("scratch"), LOGINS)], { cwd: template });
  await writeStandIns(template, NAMES, { logins: "file:./logins-1.0.0.tgz", uniscrypt: "*" });
});
afterAll(() => registry?.close());

function newProject(files) {
  const cwd = folder(inject("scratch"), files);
  cpSync(template, cwd, { recursive: true });
  return cwd;
}

const CHECKS = NAMES.map((name) => checkFor(name, "logins"));
const shell = (lines, options) => succeed("sh", ["-ec", lines.join("")], options);

test.each(Object.keys(MANAGERS))("with %s, it survives a copy of node_modules", async (name) => {
  const built = newProject();
  const env = await installWith(name, built, registry.url);
  if (name === "npm") await succeed("npm", ["ci", "--no-audit"], { cwd: built, env });

  const cwd = folder(inject("scratch"), { "app.mjs": APP, "a.mts": TYPED, "b.cts": TYPED });
  await succeed("cp", ["-RP", join(built, "node_modules"), cwd]);
  rmSync(built, { recursive: true });

  expect(await shell(CHECKS, { cwd })).toBe("true\n".repeat(NAMES.length));
  expect(await succeed(process.execPath, ["app.mjs"], { cwd })).toBe(WORKS);
  const flags = ["--strict", "--noEmit", "--module", "nodenext", "--lib", "es2020"];
  const compiled = await run(bin("tsc"), [...flags, "a.mts", "b.cts"], { cwd });
  expect(compiled).toMatchObject({ code: 0, stdout: "" });
});

test("it works under Yarn's Plug'n'Play", async () => {
  const cwd = newProject({ "app.mjs": APP });
  const env = await installWith("Yarn 4", cwd, registry.url, "pnp");
  const lines = [CHECKS[0], "node app.mjs"].map((line) => `"${MANAGERS["Yarn 4"][0]}" ${line}`);
  expect(await shell(lines, { cwd, env })).toBe(`true\n${WORKS}`);
});

test("the check prints false where the dependency kept its own copy", async () => {
  const cwd = folder(inject("project"), {
    "node_modules/bcrypt/index.js": 'module.exports = require("uniscrypt/bcrypt");',
    "node_modules/logins/index.js": "",
    "node_modules/logins/node_modules/bcrypt/index.js": "",
  });
  expect(await shell([CHECKS[0]], { cwd })).toBe("false\n");
});
