/** The file of saved sites, on disk. */
import fs from "node:fs";
import { homedir } from "node:os";
import { dirname, isAbsolute, join, resolve } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { invalid, UniscryptError } from "../../base/errors.ts";
import type { Site } from "../../saved-sites/sites.ts";
import { decodeSites, MAX_FILE, writeSites } from "../../saved-sites/sites-file.ts";
import { causeOf, codeOf } from "../files.ts";
import { plain } from "../terminal.ts";
import { warn } from "../warnings.ts";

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

/** Whether a path that is not there leads through a link to nothing. */
function isBrokenLink(path: string): boolean {
  if (fs.existsSync(path) || dirname(path) === path) return false;
  return !!fs.lstatSync(path, { throwIfNoEntry: false }) || isBrokenLink(dirname(path));
}

/** What the system knows of the file, or `undefined` if nothing has been saved there. */
function find(path: string): fs.Stats | undefined {
  const stats = fs.statSync(path, { throwIfNoEntry: false });
  if (!stats && isBrokenLink(path)) {
    throw invalid(
      "the file of sites is behind a link to nothing: check that its folder is mounted",
    );
  }
  if (stats && (!stats.isFile() || stats.size > MAX_FILE))
    throw invalid("that is not a file of sites");
  return stats;
}

/** The file, if it is there. Where it may be that sites are saved and out of sight, it warns. */
function findToRecall(mayBeNew: boolean): string | undefined {
  try {
    const path = sitesPath();
    if (find(path)) return path;
    if (process.env.UNISCRYPT_SITES && !mayBeNew) {
      warn(`UNISCRYPT_SITES names no file, so nothing is recalled (${plain(path)})`);
    }
  } catch (error) {
    if (error instanceof UniscryptError) throw error;
    // A user with no home has saved nothing.
    if (codeOf(error) !== "ERR_SYSTEM_ERROR") {
      const folder = plain(dirname(sitesPath()));
      warn(`nothing is recalled, since ${folder} cannot be read: ${causeOf(error)}`);
    }
  }
  return undefined;
}

/** The saved sites. With no file, there are none. `mayBeNew` is for a command that will make it. */
export function loadSites({ mayBeNew = false } = {}): Site[] {
  try {
    const path = findToRecall(mayBeNew);
    return path ? decodeSites(fs.readFileSync(path)) : [];
  } catch (error) {
    throw fault(error, "read");
  }
}

/** Makes the new file stand for the old one. Moving it into place would ignore both of these. */
function inherit(file: number, path: string, old: fs.Stats): void {
  if (!(old.mode & 0o200)) throw invalid("the file of sites is read-only");
  fs.accessSync(path, fs.constants.W_OK);
  try {
    fs.fchownSync(file, old.uid, old.gid);
  } catch (error) {
    // The group has no rights to the file, so only the owner matters.
    if (fs.fstatSync(file).uid !== old.uid) throw error;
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

/** The sites to write, and whatever else the caller wants to know of the change. */
type Changed = { sites: Site[] };

/** Writes the new file as the lock, and moves that into place. `undefined` if the lock is another's. */
function tryChange<T extends Changed>(path: string, change: (sites: Site[]) => T): T | undefined {
  const lock = `${path}.lock`;
  const file = tryLock(lock);
  if (file === undefined) return undefined;
  const isOurs = (): boolean =>
    fs.statSync(lock, { throwIfNoEntry: false })?.ino === fs.fstatSync(file).ino;
  try {
    const old = find(path);
    if (old) inherit(file, path, old);
    const changed = change(old ? decodeSites(fs.readFileSync(path)) : []);
    fs.writeFileSync(file, writeSites(changed.sites));
    fs.fsyncSync(file);
    // If this process was stopped for long, another has taken its lock for stale.
    if (!isOurs()) return undefined;
    fs.renameSync(lock, path);
    return changed;
  } finally {
    if (isOurs()) fs.rmSync(lock);
    fs.closeSync(file);
  }
}

/** Replaces the saved sites, whole or not at all. `change` gets the latest, and may be called again. */
export async function changeSites<T extends Changed>(change: (sites: Site[]) => T): Promise<T> {
  try {
    const named = sitesPath();
    // A link, as into a folder that is synced, stays a link.
    const path = find(named) ? fs.realpathSync(named) : named;
    fs.mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    for (;;) {
      const changed = tryChange(path, change);
      if (changed) return changed;
      await sleep(10 + 40 * Math.random());
    }
  } catch (error) {
    throw fault(error, "written");
  }
}
