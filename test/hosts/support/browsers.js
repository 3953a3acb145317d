import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import puppeteer from "puppeteer-core";

const PROGRAMS = {
  chromium: ["chromium", "chromium-browser", "google-chrome"],
  firefox: ["firefox-esr", "firefox"],
};

/** The path of a browser: from CHROMIUM or FIREFOX in the environment, or else on PATH. */
export function findBrowser(name) {
  const folders = process.env.PATH.split(delimiter);
  const paths = PROGRAMS[name].flatMap((program) => folders.map((dir) => join(dir, program)));
  return process.env[name.toUpperCase()] ?? paths.find(existsSync);
}

export function launch(name, options) {
  const executablePath = findBrowser(name);
  if (!executablePath) throw new Error(`install ${name}, or set ${name.toUpperCase()} to its path`);
  const common = { executablePath, protocolTimeout: 600_000, ...options };
  if (name === "firefox") return puppeteer.launch({ ...common, browser: "firefox" });
  const args = ["--disable-gpu", "--disable-quic", "--disable-component-update"];
  // Chromium's sandbox does not start as root.
  if (process.getuid?.() === 0) args.push("--no-sandbox");
  return puppeteer.launch({ ...common, args });
}

/** Put before a script, it lets `observed` tell whether any worker sent a reply. */
export const OBSERVE = `let replies = 0;
  globalThis.Worker = class extends Worker {
    constructor(...args) { super(...args); this.addEventListener("message", () => replies++); }
  };
  const observed = (result) => ({ ...result, workers: replies > 0 });`;
