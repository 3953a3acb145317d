// Whoever installs either package can follow every link in its pages.
import { readdirSync, readFileSync } from "node:fs";
import { join, posix, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, inject, test } from "vitest";
import { bin, ROOT, run } from "../support/process.js";

const withoutCode = (text) => text.replace(/^```.*?^```/gms, "");

/** The anchors of a page's headings, as GitHub, npm and JSR make them. */
const anchorsOf = (text) =>
  [...withoutCode(text).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, "")
      .replaceAll(" ", "-"),
  );

/** Every relative link in a package's pages, and whether it leads to something in that package. */
function linksIn(folder, paths) {
  const files = paths.map((path) => path.replaceAll("\\", "/"));
  const read = (file) => readFileSync(join(folder, file), "utf8");
  return files
    .filter((file) => file.endsWith(".md"))
    .flatMap((page) =>
      [...withoutCode(read(page)).matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g)].map(
        ([link, path, anchor]) => {
          const file = path ? posix.join(posix.dirname(page), path) : page;
          const works = files.includes(file) && (!anchor || anchorsOf(read(file)).includes(anchor));
          return { page, link, works };
        },
      ),
    );
}

const PACKAGES = {
  npm() {
    const folder = join(inject("project"), "node_modules/uniscrypt");
    return linksIn(folder, readdirSync(folder, { recursive: true }));
  },
  async JSR() {
    const { stderr } = await run(bin("deno"), [
      "publish",
      "--dry-run",
      "--allow-dirty",
      "--no-check",
    ]);
    const urls = stderr.match(/file:\/\/\S+(?= \()/g);
    return linksIn(
      ROOT,
      urls.map((url) => relative(ROOT, fileURLToPath(url))),
    );
  },
};

test.each(Object.keys(PACKAGES))("every link and anchor resolves in %s's package", async (name) => {
  const links = await PACKAGES[name]();
  expect(links.filter(({ works }) => !works)).toEqual([]);
  expect(links.length).toBeGreaterThan(100);
});
