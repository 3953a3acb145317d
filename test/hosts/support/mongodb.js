import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";

/** Starts an empty MongoDB on loopback, which ends with the test, and resolves to its host and port. */
export function startMongodb() {
  const data = mkdtempSync(join(tmpdir(), "uniscrypt-mongodb-"));
  const args = ["--dbpath", data, "--bind_ip", "127.0.0.1", "--port", "0", "--nounixsocket"];
  const server = spawn("mongod", args, { stdio: ["ignore", "pipe", "inherit"] });
  const closed = new Promise((resolve) => server.on("close", resolve));
  onTestFinished(async () => {
    server.kill();
    await closed;
    rmSync(data, { recursive: true });
  });
  return new Promise((resolve, reject) => {
    let lastLine = "";
    server.on("error", (cause) => reject(new Error("mongod must be on PATH", { cause })));
    closed.then((code) => reject(new Error(`mongod ended with ${code}:\n${lastLine}`)));
    createInterface(server.stdout).on("line", (line) => {
      lastLine = line;
      if (!line.includes('"Waiting for connections"')) return;
      resolve(`127.0.0.1:${JSON.parse(line).attr.port}`);
    });
  });
}
