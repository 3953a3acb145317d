// WebKitGTK, which has Safari's engine, through Debian's WebKitWebDriver.
import { spawn } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { succeed } from "../../support/process.js";
import { serve } from "../../support/serve.js";

/** Starts the browser. `evaluate` opens a page, and resolves to the value of an expression in it. */
export async function launchWebKit() {
  // The driver cannot pick a free port by itself.
  const placeholder = await serve({});
  placeholder.close();
  const port = new URL(placeholder.url).port;

  async function command(method, path, body) {
    const init = { method, body: body && JSON.stringify(body) };
    const response = await fetch(placeholder.url + path, init);
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${value.error}: ${value.message}`);
    return value;
  }

  async function openSession() {
    for (let i = 0; i < 600 && !(await command("GET", "/status").catch(() => {})); i++) {
      await sleep(100);
    }
    const found = await succeed("find", ["/usr/lib", "-path", "*/webkit2gtk-4.1/MiniBrowser"]);
    const alwaysMatch = {
      "webkitgtk:browserOptions": { binary: found.trim(), args: ["--automation"] },
      timeouts: { script: 150_000 },
    };
    const { sessionId } = await command("POST", "/session", { capabilities: { alwaysMatch } });
    return `/session/${sessionId}`;
  }

  // In a group of its own, so that the X server and the browser end with it.
  const args = ["-a", "WebKitWebDriver", "--host=127.0.0.1", `--port=${port}`];
  const driver = spawn("xvfb-run", args, { detached: true, stdio: "ignore" });
  const end = () => process.kill(-driver.pid);
  const session = await openSession().catch((error) => {
    end();
    throw error;
  });
  return {
    async evaluate(url, expression) {
      await command("POST", `${session}/url`, { url });
      const script = `Promise.resolve(${expression}).then(arguments[0])`;
      return command("POST", `${session}/execute/async`, { script, args: [] });
    },
    close: () => command("DELETE", session).finally(end),
  };
}
