import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const SOURCE = readFileSync(new URL("../apps/express-login.cjs", import.meta.url), "utf8");

/** Starts the Express login in the folder `cwd`, with only its import changed to `library`. */
export async function startExpress(cwd, library, table) {
  const file = join(cwd, `${library.replace("/", "-")}.cjs`);
  writeFileSync(file, SOURCE.replace('require("bcrypt")', `require("${library}")`));
  const env = { ...process.env, TABLE: table };
  const server = spawn(process.execPath, [file], { env, stdio: ["ignore", "pipe", "inherit"] });
  const url = String((await once(server.stdout, "data"))[0]).trim();
  const headers = { "content-type": "application/json" };
  return {
    async post(path, body) {
      const response = await fetch(url + path, {
        method: "POST",
        headers,
        body: JSON.stringify(body),
      });
      await response.text();
      return response.status;
    },
    health: async () => (await fetch(`${url}/health`)).json(),
    stop: () => server.kill(),
  };
}
