/** The file of saved sites, on disk. */
import fs from "node:fs";
import { homedir } from "node:os";
import { dirname, isAbsolute, join, resolve } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { invalid, UniscryptError } from "../../errors.ts";
import type { Site } from "../../saved-sites/sites.ts";
import { decodeSites, MAX_FILE, writeSites } from "../../saved-sites/sites-file.ts";
import { causeOf, codeOf } from "../files.ts";

/** A write takes milliseconds, so a lock that is this old was left by a process that was killed. */
const STALE_MS = 10_000;

function configFolder(): string {
  const { APPDATA, XDG_CONFIG_HOME = "" } = process.env;
  if (process.platform === "win32") return APPDATA || join(homedir(), "AppData", "Roaming");
  if (process.platform === "darwin") return join(homedir(), "Library", "Application Support");
  return isAbsolute(XDG_CONFIG_HOME) ? XDG_CONFIG_HOME : join(homedir(), ".config");
}

/** Where the file is, or would be. */
export const sitesPath = (): string =>
  resolve(process.env.UNISCRYPT_SITES || join(configFolder(), "uniscrypt", "sites.json"));

/** An error that names the file. */
function fault(error: unknown, doing: string): UniscryptError {
  const cause =
    error instanceof UniscryptError
      ? error.message
      : `the file of sites cannot be ${doing}: ${causeOf(error)}`;
  return invalid(`${cause} (${sitesPath()}, left as it is)`);
}

function read(): Site[] {
  const path = sitesPath();
  if (!fs.existsSync(path)) return [];
  const stats = fs.statSync(path);
  if (!stats.isFile() || stats.size > MAX_FILE) throw invalid("that is not a file of sites");
  return decodeSites(fs.readFileSync(path));
}

/** The saved sites. With no file, there are none. */
export function loadSites(): Site[] {
  try {
    return read();
  } catch (error) {
    // A user with no home has saved nothing.
    if (codeOf(error) === "ERR_SYSTEM_ERROR") return [];
    throw fault(error, "read");
  }
}

/** Creates the lock and returns its descriptor, or `undefined` while another process has it. */
function tryLock(lock: string): number | undefined {
  try {
    return fs.openSync(lock, "wx", 0o600);
  } catch (error) {
    if (codeOf(error) !== "EEXIST") throw error;
    const since = fs.lstatSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Math.abs(Date.now() - since) > STALE_MS) fs.rmSync(lock, { force: true });
    return undefined;
  }
}

/** Writes the new file as the lock, and moves that into place. False if the lock is another's. */
function tryChange(path: string, change: (sites: Site[]) => Site[]): boolean {
  const lock = `${path}.lock`;
  const file = tryLock(lock);
  if (file === undefined) return false;
  const isOurs = (): boolean =>
    fs.statSync(lock, { throwIfNoEntry: false })?.ino === fs.fstatSync(file).ino;
  try {
    fs.writeFileSync(file, writeSites(change(read())));
    fs.fsyncSync(file);
    // If this process was stopped for long, another has taken its lock for stale.
    if (!isOurs()) return false;
    fs.renameSync(lock, path);
    return true;
  } finally {
    if (isOurs()) fs.rmSync(lock);
    fs.closeSync(file);
  }
}

/** Replaces the saved sites, whole or not at all. `change` gets the latest, and may be called again. */
export async function changeSites(change: (sites: Site[]) => Site[]): Promise<void> {
  try {
    const named = sitesPath();
    fs.mkdirSync(dirname(named), { recursive: true, mode: 0o700 });
    // A link, as into a folder that is synced, stays a link.
    const path = fs.existsSync(named) ? fs.realpathSync(named) : named;
    while (!tryChange(path, change)) await sleep(10 + 40 * Math.random());
  } catch (error) {
    throw fault(error, "written");
  }
}
