import { spawn } from "node:child_process";
import { once } from "node:events";
import { ROOT } from "./process.js";

/** Starts the example server, or a build of it, on a free port of loopback. */
export async function startLoginServer(script = "examples/login-server.js") {
  const env = { ...process.env, PORT: "0", PEPPER: "pepper" };
  const child = spawn(process.execPath, [script], { cwd: ROOT, env });
  let errors = "";
  child.stderr.on("data", (text) => {
    errors += text;
  });
  const ended = once(child, "exit").then(() => Promise.reject(new Error(`it ended: ${errors}`)));
  const url = `${await Promise.race([once(child.stdout, "data"), ended])}`.trim();

  async function post(path, body, signal) {
    const response = await fetch(url + path, {
      method: "POST",
      body: JSON.stringify(body),
      signal,
    });
    await response.text();
    return response.status;
  }
  const stats = async () => (await fetch(`${url}/stats`)).json();
  return { post, stats, errors: () => errors, stop: () => child.kill() };
}
