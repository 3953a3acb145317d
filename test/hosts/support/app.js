import { cpSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { folder } from "../../support/process.js";

export const HOSTS = fileURLToPath(new URL("..", import.meta.url));

/** The package of the tools that need a newer Node, and the folder of its commands, with that Node. */
export const NEWEST = join(HOSTS, "newest");
export const NEWEST_BIN = join(NEWEST, "node_modules/.bin");

/** The path of a command that this package installs. */
export const hostBin = (name) =>
  // Jest 29 is installed too, and either may get the link.
  join(HOSTS, name === "jest" ? "node_modules/jest/bin/jest.js" : `node_modules/.bin/${name}`);

/**
 * Makes an app of these files, with the library that is installed at `library`. It lies inside this
 * package, to find its hosts there, and is the caller's to remove.
 */
export function appWith(library, files, parent = HOSTS) {
  mkdirSync(join(parent, ".apps"), { recursive: true });
  const app = folder(join(parent, ".apps"), { "package.json": '{ "name": "app" }', ...files });
  for (const part of ["package.json", "dist"]) {
    cpSync(join(library, part), join(app, "node_modules/uniscrypt", part), { recursive: true });
  }
  return app;
}
