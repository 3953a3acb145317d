import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/process.js";

const files = readdirSync(join(ROOT, "src"), { recursive: true })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => file.endsWith(".ts"));

/** The source files that a file imports, be it only for types. */
const importsOf = (file) =>
  [...readFileSync(join(ROOT, "src", file), "utf8").matchAll(/ from "(\.[^"]*\.ts)"/g)].map(
    ([, path]) => posix.join(posix.dirname(file), path),
  );

test("no imports go round in a circle", () => {
  const cleared = new Set();
  const visit = (file, path) => {
    expect(path).not.toContain(file);
    if (cleared.has(file)) return;
    for (const next of importsOf(file)) visit(next, [...path, file]);
    cleared.add(file);
  };
  for (const file of files) visit(file, []);
});

test("imports point down the layers", () => {
  const LAYERS = {
    host: -1,
    base: 0,
    "version.ts": 0,
    batch: 0.25,
    pool: 0.5,
    scrypt: 1,
    bcrypt: 1,
    argon2: 1,
    site: 2,
    stored: 2,
    hasher: 2.5,
    "api.ts": 3,
    "index.ts": 3,
    cli: 3,
    "saved-sites": 3,
    compat: 3,
    migrate: 3,
  };
  const layer = (file) => LAYERS[file.split("/")[0]];
  expect(files.filter((file) => layer(file) === undefined)).toEqual([]);
  const upward = files.flatMap((file) =>
    importsOf(file)
      .filter((other) => layer(other) > layer(file))
      .map((other) => `${file} imports ${other}`),
  );
  expect(upward).toEqual([]);
});

test("the pool and the driver of batches know no algorithm", () => {
  const knowing = files
    .filter((file) => /^(pool|batch)\//.test(file) && !file.endsWith(".generated.ts"))
    .filter((file) =>
      /(?<!uni)scrypt|bcrypt|argon|\blanes?\b/i.test(readFileSync(join(ROOT, "src", file), "utf8")),
    );
  expect(knowing).toEqual([]);
});

test("no algorithm imports another", () => {
  const algorithm = (file) => /^(scrypt|bcrypt|argon2)\//.exec(file)?.[1];
  const crossing = files.filter((file) =>
    importsOf(file).some(
      (other) => algorithm(file) && ![undefined, algorithm(file)].includes(algorithm(other)),
    ),
  );
  expect(crossing).toEqual([]);
});

test("within hasher/, readers know no layout, and neither knows a login", () => {
  const depth = (file) =>
    ["readers", "layouts"].findIndex((name) => file.startsWith(`hasher/${name}/`));
  const upward = files
    .filter((file) => depth(file) >= 0)
    .flatMap((file) =>
      importsOf(file).filter(
        (other) => depth(other) > depth(file) || /^hasher\/(?!readers|layouts|pbkdf2)/.test(other),
      ),
    );
  expect(upward).toEqual([]);
});
