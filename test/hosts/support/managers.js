import { join } from "node:path";
import { succeed } from "../../support/process.js";
import { HOSTS } from "./app.js";

const installed = (path) => join(HOSTS, "node_modules", path);
const pnpm = (url) => ["install", "--no-frozen-lockfile", "--ignore-scripts", "--registry", url];

/** Each package manager's program, and its arguments to install from a registry. */
export const MANAGERS = {
  npm: ["npm", (url) => ["install", "--no-audit", "--ignore-scripts", "--registry", url]],
  "pnpm 10": [installed("pnpm10/bin/pnpm.cjs"), pnpm],
  "later versions of pnpm": [installed("pnpm/pnpm"), pnpm],
  "Yarn 4": [installed("@yarnpkg/cli-dist/bin/yarn.js"), () => ["install"]],
  "Yarn 1": [installed("yarn1/bin/yarn.js"), (url) => ["--ignore-scripts", "--registry", url]],
};

/** Installs the app in `cwd`, and resolves to the environment that the manager ran in. */
export async function installWith(name, cwd, url, linker = "node-modules") {
  // Each manager keeps its cache in the app, where this build of the tarball cannot outlive the test.
  const env = {
    HOME: cwd,
    npm_config_cache: join(cwd, ".cache"),
    npm_config_registry: url,
    npm_config_update_notifier: "false",
    ...(name === "Yarn 4" && {
      YARN_NPM_REGISTRY_SERVER: url,
      YARN_UNSAFE_HTTP_WHITELIST: "127.0.0.1",
      YARN_NODE_LINKER: linker,
      YARN_ENABLE_IMMUTABLE_INSTALLS: "false",
      YARN_ENABLE_TELEMETRY: "false",
    }),
    YARN_DISABLE_SELF_UPDATE_CHECK: name === "Yarn 1" ? "true" : undefined,
    pnpm_config_update_notifier: "false",
  };
  const [program, args] = MANAGERS[name];
  await succeed(program, args(url), { cwd, env });
  return env;
}
