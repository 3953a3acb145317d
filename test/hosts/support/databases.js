// Real database servers on loopback, each of which ends with its test.
import { execFileSync, fork, spawn } from "node:child_process";
import { once } from "node:events";
import {
  chownSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
} from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { NEWEST_BIN } from "./app.js";

/** PostgreSQL does not run as root. */
const NOBODY = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};

function dataFolder() {
  const folder = mkdtempSync(join(tmpdir(), "uniscrypt-database-"));
  if (NOBODY.uid) chownSync(folder, NOBODY.uid, NOBODY.gid);
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Starts a server, and waits until `isUp` no longer throws. */
async function serve(program, args, options, isUp) {
  const server = spawn(program, args, { ...options, stdio: "ignore" });
  const closed = once(server, "close");
  onTestFinished(() => server.kill("SIGKILL") && closed);
  await vi.waitFor(isUp, { timeout: 120_000, interval: 200 });
  return server;
}

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((file) => join(folder, file))
    .filter((file) => statSync(file).isFile());

/** The folder of MySQL's programs. MariaDB's have the same names, and may come first on PATH. */
function mysqlFolder() {
  const folders = process.env.PATH.split(delimiter);
  const found = folders.find((folder) => existsSync(join(folder, "mysql_config_editor")));
  if (!found) throw new Error("MySQL's programs are not on PATH");
  return found;
}

/** Starts the server of MySQL or MariaDB on the data that `prepare` makes. */
async function serveMysql({ server, mysql, prepare, options }) {
  const [cwd, port] = [dataFolder(), await freePort()];
  const common = ["--no-defaults", `--datadir=${cwd}/data`, ...(NOBODY.uid ? ["--user=root"] : [])];
  prepare(common, join(cwd, "data"));
  // The manual's command must find this client, and no other program of its folder.
  symlinkSync(mysql, join(cwd, "mysql"));
  const PATH = cwd + delimiter + process.env.PATH;
  const env = { MYSQL_HOST: "127.0.0.1", MYSQL_TCP_PORT: `${port}`, PATH };
  const client = (input, ...more) =>
    execFileSync(mysql, ["--no-defaults", "-uroot", "--default-character-set=utf8mb4", ...more], {
      input,
      env: { ...process.env, ...env },
      stdio: "pipe",
    });
  const address = ["--bind-address=127.0.0.1", `--port=${port}`, `--socket=${cwd}/socket`];
  const args = [...common, ...address, "--innodb-flush-log-at-trx-commit=0", ...options];
  await serve(server, args, {}, () => client("CREATE DATABASE app CHARACTER SET utf8mb4"));
  return {
    url: `mysql://root@127.0.0.1:${port}/app`,
    env,
    client: (input) => client(input, "app"),
    tableFiles: () =>
      client("FLUSH TABLES users FOR EXPORT", "app") && filesIn(join(cwd, "data/app")),
  };
}

/**
 * Each starts its database, with `app` in it, and resolves to its URL, the environment in which the
 * manual's commands reach it, a function that runs SQL by its client, and one that lists its tables' files.
 */
export const DATABASES = {
  async PostgreSQL() {
    const [cwd, port] = [dataFolder(), await freePort()];
    const programs = String(execFileSync("pg_config", ["--bindir"])).trim();
    const options = { ...NOBODY, cwd };
    execFileSync(
      join(programs, "initdb"),
      ["-D", "data", "-U", "app", "-A", "trust", "-E", "UTF8", "--no-sync"],
      options,
    );
    const env = { PGHOST: "127.0.0.1", PGPORT: `${port}`, PGUSER: "app" };
    const client = (input, name = "app") =>
      execFileSync("psql", ["-qX", "-v", "ON_ERROR_STOP=1", name], {
        input,
        env: { ...process.env, ...env },
        stdio: "pipe",
      });
    const args = ["-D", "data", "-h", "127.0.0.1", "-p", `${port}`, "-k", "", "-F"];
    const server = await serve(join(programs, "postgres"), args, options, () =>
      client("CREATE DATABASE app", "postgres"),
    );
    // A postmaster that is killed would leave its children behind.
    onTestFinished(() => server.kill("SIGQUIT") && once(server, "close"));
    const tableFiles = () => client("CHECKPOINT") && filesIn(join(cwd, "data/base"));
    return { url: `postgres://app@127.0.0.1:${port}/app`, env, client, tableFiles };
  },

  async MySQL() {
    const [server, mysql] = ["mysqld", "mysql"].map((name) => join(mysqlFolder(), name));
    const database = await serveMysql({
      server,
      mysql,
      prepare: (args) =>
        execFileSync(server, [...args, "--initialize-insecure"], { stdio: "ignore" }),
      options: ["--mysqlx=OFF", "--skip-log-bin"],
    });
    // The manual's command logs in under the name of whoever runs it.
    const name = String(execFileSync("id", ["-un"])).trim();
    database.client(
      `CREATE USER IF NOT EXISTS '${name}'@localhost; GRANT ALL ON app.* TO '${name}'@localhost`,
    );
    return database;
  },

  // With no accounts to check, it needs no system tables.
  MariaDB: () =>
    serveMysql({
      server: "/usr/sbin/mariadbd",
      mysql: "/usr/bin/mariadb",
      prepare: (_args, data) => mkdirSync(data),
      options: ["--skip-grant-tables"],
    }),

  async SQLite(cwd) {
    const file = join(cwd, "app.db");
    // Debian's build wipes what is deleted, and SQLite's own does not.
    const client = (sql) =>
      execFileSync("sqlite3", ["-bail", file], { input: `PRAGMA secure_delete = 0; ${sql}` });
    return { url: `sqlite:${file}`, env: {}, client, tableFiles: () => [file] };
  },
};

/** Whether any of some files holds a text. */
export const holds = (files, text) => files.some((file) => readFileSync(file).includes(text));

/** Runs a module on the newest Node, which has SQLite, and gives the way to call its functions. */
export function remote(file, options) {
  const child = fork(file, {
    ...options,
    execPath: join(NEWEST_BIN, "node"),
    execArgv: [],
    serialization: "advanced",
  });
  onTestFinished(() => child.kill());
  return async (name, ...args) => {
    child.send({ name, args });
    const [{ result, error }] = await once(child, "message");
    if (error) throw new Error(error);
    return result;
  };
}
