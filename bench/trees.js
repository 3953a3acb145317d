// Builds a commit, or the files of this tree, in a folder of its own that has today's bench.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { ROOT, succeed } from "../test/support/process.js";

const git = (...args) => String(execFileSync("git", args, { cwd: ROOT }));

function dependenciesOf(root) {
  const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  return Object.entries({ ...manifest.dependencies, ...manifest.devDependencies }).map(String);
}

async function build(cwd) {
  const installed = dependenciesOf(ROOT);
  if (dependenciesOf(cwd).every((each) => installed.includes(each))) {
    symlinkSync(join(ROOT, "node_modules"), join(cwd, "node_modules"));
  } else {
    await succeed("npm", ["ci", "--ignore-scripts", "--prefer-offline", "--no-audit"], { cwd });
  }
  await succeed("npm", ["run", "build", "--if-present"], { cwd, timeout: 600_000 });
  rmSync(join(cwd, "bench"), { recursive: true, force: true });
  cpSync(join(ROOT, "bench"), join(cwd, "bench"), { recursive: true });
}

export function copyCommit(commit, folder) {
  mkdirSync(folder);
  git("archive", "--output", `${folder}.tar`, "--end-of-options", commit);
  execFileSync("tar", ["-xf", `${folder}.tar`, "-C", folder]);
}

/** Changes that are not yet committed are copied too. */
export function copyThisTree(folder) {
  const files = git("ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const file of files.filter((name) => name && existsSync(join(ROOT, name)))) {
    cpSync(join(ROOT, file), join(folder, file), { recursive: true });
  }
}

/** Waits for every build even if one fails, so that none writes to a folder that is being removed. */
export async function buildAll(folders) {
  const failed = (await Promise.allSettled(folders.map(build))).find(({ reason }) => reason);
  if (failed) throw failed.reason;
}
