import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import webpack from "webpack";
import { folder, run } from "../../support/process.js";
import { hostBin } from "./app.js";

/** Each bundles `src/index.js` for browsers at its settings for production, and returns its warnings. */
const BUNDLERS = {
  async esbuild(cwd, alias) {
    const options = { entryPoints: ["src/index.js"], outfile: "dist/main.js", bundle: true };
    return (await build({ ...options, alias, minify: true, absWorkingDir: cwd })).warnings;
  },
  async vite(cwd) {
    const { code, stdout, stderr } = await run(hostBin("vite"), ["build"], { cwd });
    return code || stderr || /warn|externalized/i.test(stdout) ? [stdout + stderr] : [];
  },
  webpack: (cwd) =>
    new Promise((resolve, reject) => {
      webpack(
        // Its hint on size is about a whole app's. bundlers.test.js has our own budgets.
        {
          context: cwd,
          mode: "production",
          performance: false,
          output: { path: join(cwd, "dist") },
        },
        (error, stats) =>
          error ? reject(error) : resolve([...stats.toJson().errors, ...stats.toJson().warnings]),
      );
    }),
};

export const BUNDLER_NAMES = Object.keys(BUNDLERS);

/** Bundles an app in a project that has the library installed. Only esbuild and Vite take `alias`. */
export async function bundle(name, project, source, alias = {}) {
  const cwd = folder(project, {
    "src/index.js": source,
    "vite.config.mjs": `export default ${JSON.stringify({ resolve: { alias } })};`,
    "index.html": '<script type="module" src="/src/index.js"></script>',
  });
  const warnings = await BUNDLERS[name](cwd, alias);
  const scripts = readdirSync(join(cwd, "dist"), { recursive: true }).filter((f) =>
    f.endsWith(".js"),
  );
  if (scripts.length !== 1) throw new Error(`${name} wrote ${scripts.length} scripts`);
  return { warnings, code: readFileSync(join(cwd, "dist", scripts[0]), "utf8") };
}
