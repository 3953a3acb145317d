import { rmSync } from "node:fs";
import { join } from "node:path";
import { ROOT, succeed } from "../../support/process.js";
import { appWith, HOSTS, hostBin } from "./app.js";

export const HERMES = join(HOSTS, "node_modules/hermes-engine-cli/linux64-bin/hermes");

/** React Native's own transform and resolution, without the rest of it. */
const METRO_CONFIG = `module.exports = {
  watchFolders: ${JSON.stringify([join(HOSTS, "node_modules/@babel/runtime"), join(HOSTS, "node_modules/metro-runtime"), join(ROOT, "node_modules/@noble"), join(ROOT, "node_modules/bcryptjs")])},
  cacheStores: [],
  maxWorkers: 1,
  transformer: { babelTransformerPath: require.resolve("@react-native/metro-babel-transformer") },
  resolver: {
    useWatchman: false,
    // bcryptjs, which the bench runs, imports node:crypto.
    resolveRequest: (context, name, platform) =>
      name === "crypto" ? { type: "empty" } : context.resolveRequest(context, name, platform),
    nodeModulesPaths: [${JSON.stringify(join(HOSTS, "node_modules"))}],
    unstable_enablePackageExports: true,
    unstable_conditionNames: ["react-native"],
  },
};`;

/** Bundles an app with Metro, runs it on Hermes, and resolves to what it prints. */
export async function runOnHermes(library, source) {
  const cwd = appWith(library, {
    "index.js": source,
    "metro.config.js": METRO_CONFIG,
    "babel.config.js": 'module.exports = { presets: ["module:@react-native/babel-preset"] };',
  });
  try {
    await succeed(hostBin("metro"), ["build", "index.js", "--out", "out.js", "--minify", "false"], {
      cwd,
    });
    return await succeed(HERMES, ["-O", "-w", "out.js"], { cwd, timeout: 600_000 });
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
