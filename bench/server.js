// Drives examples/login-server.js over loopback, and then the same server on the argon2 addon.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { startLoginServer } from "../test/support/login-server.js";
import { capacityOf, offer, percentile } from "./traffic.js";

const EXAMPLE = "examples/login-server.js";
const USER = { email: "a@example.com", password: "correct horse" };
const OUTCOMES = { 200: "ok", 503: "refused" };

/** How long a client waits before it goes. */
const PATIENCE_MS = 3000;

async function drive(name, script, backend) {
  const server = await startLoginServer(script);
  try {
    await server.post("/signup", USER);
    const logIn = async (signal) => {
      const status = await server.post("/login", USER, signal);
      if (!OUTCOMES[status]) throw new Error(`a login was answered with ${status}`);
      return OUTCOMES[status];
    };
    const impatient = () =>
      logIn(AbortSignal.timeout(PATIENCE_MS)).catch((error) => {
        if (error.name !== "TimeoutError") throw error;
        return "timed out";
      });
    if ((await server.stats()).backend !== backend) throw new Error(`${name} is not on ${backend}`);
    const capacity = await capacityOf(logIn, 12);
    const rows = [];
    for (const load of [0.5, 1, 3]) {
      const sent = load * capacity;
      const { perSecond, timesOf, shareOf } = await offer(sent, impatient);
      const [refused, timedOut] = ["refused", "timed out"].map(shareOf);
      const p99 = percentile(timesOf("ok"), 0.99);
      rows.push({ name, load, sent, perSecond, p99, refused, timedOut });
    }
    return rows;
  } finally {
    server.stop();
  }
}

/** Resolves to a row for each server and load. */
export async function driveServers() {
  const scratch = mkdtempSync(join(tmpdir(), "uniscrypt-"));
  const outfile = join(scratch, "server.mjs");
  const standIn = "./bench/on-addon.js";
  try {
    const alias = { "uniscrypt/hasher": standIn };
    buildSync({
      entryPoints: [EXAMPLE],
      bundle: true,
      platform: "node",
      format: "esm",
      alias,
      outfile,
    });
    return [
      ...(await drive("uniscrypt", EXAMPLE, "wasm")),
      ...(await drive("argon2", outfile, "argon2")),
    ];
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
