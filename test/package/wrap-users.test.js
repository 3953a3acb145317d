// examples/wrap-users.js, as a user copies it, on PostgreSQL.
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join } from "node:path";
import { afterAll, beforeAll, expect, inject, test } from "vitest";
import { createHasher } from "../../src/hasher/index.ts";
import { WRITERS } from "../support/old-hashes.js";
import { servePostgres } from "../support/postgres.js";
import { folder, ROOT, run } from "../support/process.js";

const SCRIPT = readFileSync(join(ROOT, "examples/wrap-users.js"), "utf8");
const layouts = [
  { shape: "old:<salt:text>:<key:hex>", algorithm: "md5", input: "<salt><password>" },
];
const POLICY = { algorithm: "scrypt", N: 16, p: 1, previous: { layouts } };
const hasher = createHasher(POLICY);

const cwd = folder(inject("project"), {
  "package.json": '{ "type": "module" }',
  "databases.js": readFileSync(join(ROOT, "examples/databases.js"), "utf8"),
  "wrap-users.js": SCRIPT,
  "policy.json": JSON.stringify(POLICY),
  "heap.mjs": `let most = 0;
    const { error } = console;
    console.error = () => { gc(); most = Math.max(most, process.memoryUsage().heapUsed); };
    process.on("exit", () => error(most));`,
});
mkdirSync(join(cwd, "node_modules"));
for (const name of ["pg", "@electric-sql"]) {
  symlinkSync(join(ROOT, "node_modules", name), join(cwd, "node_modules", name), "junction");
}

let server;
beforeAll(async () => {
  server = await servePostgres();
});
afterAll(() => server.close());

/** Makes a table of salted MD5, in which user 7's password is `password 7`, and returns its hashes. */
async function fill(count, type = "text") {
  server.before = () => {};
  await server.db.exec(`DROP TABLE IF EXISTS users;
    CREATE TABLE users (id serial PRIMARY KEY, password_hash ${type});
    INSERT INTO users (password_hash)
      SELECT 'old:s' || i || ':' || md5('s' || i || 'password ' || i) FROM generate_series(1, ${count}) i`);
  return hashes();
}

const hashes = async () =>
  (await server.db.query("SELECT * FROM users ORDER BY id")).rows.map((row) => row.password_hash);
const set = (id, hash) =>
  server.db.query("UPDATE users SET password_hash = $1 WHERE id = $2", [hash, id]);
const isWrapped = (hash) => hash.startsWith("$wrapped$n=16,");

async function wrapUsers(changes, { flags = [], ...options } = {}) {
  const env = { DATABASE_URL: server.url, KNOWN_ID: "1", KNOWN_PASSWORD: "password 1", ...changes };
  const result = await run(process.execPath, [...flags, "wrap-users.js"], {
    cwd,
    env,
    ...options,
  }).catch(String);
  await server.ended;
  return result;
}

async function expectAllToLogIn(all) {
  for (const [i, hash] of all.entries()) {
    let upgraded;
    await hasher.verify(`password ${i + 1}`, hash, { save: (text) => (upgraded = text) });
    expect(upgraded, `user ${i + 1}`).toMatch(/^\$scrypt\$/);
  }
}

test("runs as it stands, on made-up users", async () => {
  const { code, stdout } = await run(process.execPath, ["wrap-users.js"], {
    cwd,
    env: { DATABASE_URL: "" },
  });
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/made up\.\n3 wrapped\n1 left, with no password/),
  ]);
});

test("wraps a table in shares, after which all log in and no bare MD5 is left", async () => {
  await fill(304);
  const others = [null, await hasher.hash("a"), WRITERS.bcrypt("a"), "plain text"];
  for (const [i, hash] of others.entries()) await set(301 + i, hash);
  expect(await wrapUsers({ LAST_ID: "120" })).toMatchObject({
    code: 0,
    stdout: "120 wrapped\n",
    stderr: expect.stringMatching(/120 of 120 users, about 0 s left\n$/),
  });
  expect((await wrapUsers({ FIRST_ID: "101" })).stdout.split("\n")).toEqual([
    "180 wrapped",
    "20 left, already wrapped",
    ...[/no password/, /current/, /bcrypt/, /inspect/].map((why) => expect.stringMatching(why)),
    "",
  ]);
  const after = await hashes();
  expect(after.slice(300)).toEqual(others);
  await expectAllToLogIn(after.slice(0, 300));

  const command = join(inject("project"), "node_modules/.bin/uniscrypt");
  const input = after.slice(0, 300).join("\n");
  const { stdout } = await run(command, ["inspect", "--json", "--policy", "policy.json"], {
    cwd,
    input,
  });
  expect(JSON.parse(stdout)).toMatchObject({
    wrapped: 300,
    wrappable: 0,
    groups: [{ layout: "wrapped layouts[0], md5", count: 300 }],
  });
});

test.each([
  [{ KNOWN_PASSWORD: "wrong" }, /does not log the known account in/],
  [{ KNOWN_ID: "99" }, /check KNOWN_ID/],
  [{ KNOWN_ID: "2" }, /proves nothing/],
  [{ KNOWN_ID: "" }, /set KNOWN_ID/],
])("with %j it stops before it writes", async (changes, message) => {
  await fill(5);
  await set(2, await hasher.hash("password 1"));
  const before = await hashes();
  expect(await wrapUsers(changes)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(message),
  });
  expect(await hashes()).toEqual(before);
});

test("on a Node without SQLite, it says which Node has it", async () => {
  const flags = isBuiltin("node:sqlite") ? ["--no-experimental-sqlite"] : [];
  expect(await wrapUsers({ DATABASE_URL: "sqlite:app.db" }, { flags })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^Stopped: SQLite needs Node 22\.13 or later/),
  });
});

test("a reset between its read and its write wins", async () => {
  await fill(5);
  const reset = `old:s:${createHash("md5").update("snew").digest("hex")}`;
  let wasRead = false;
  server.before = async (message) => {
    if (wasRead && message.includes("BEGIN")) await set(3, reset);
    wasRead ||= message.includes("ORDER BY");
  };
  expect((await wrapUsers()).stdout).toBe("4 wrapped\n1 left, as it changed meanwhile\n");
  expect((await hashes())[2]).toBe(reset);
});

test("a column that is too narrow, or cuts in silence, stops it with that row as it was", async () => {
  const cut = `CREATE OR REPLACE FUNCTION cut() RETURNS trigger LANGUAGE plpgsql AS
      'BEGIN NEW.password_hash = left(NEW.password_hash, 100); RETURN NEW; END';
    CREATE TRIGGER cut BEFORE UPDATE ON users FOR EACH ROW WHEN (NEW.id = 4) EXECUTE FUNCTION cut()`;
  for (const [type, setUp, done] of [
    ["varchar(100)", "", 0],
    ["text", cut, 3],
  ]) {
    const before = await fill(5, type);
    await server.db.exec(setUp);
    expect(await wrapUsers()).toMatchObject({
      code: 1,
      stdout: `${done} wrapped\n`,
      stderr: expect.stringMatching(/as it was.*text column/),
    });
    expect((await hashes()).slice(done)).toEqual(before.slice(done));
  }
});

test("killed at any point, it loses nothing, and goes on when it is run again", async () => {
  const before = await fill(400);
  for (const [word, times] of [
    ["UPDATE", 3],
    ["BEGIN", 50],
    ["COMMIT", 2],
    ["ORDER BY", 3],
  ]) {
    const killer = new AbortController();
    let seen = 0;
    server.before = (message) => message.includes(word) && ++seen === times && killer.abort();
    expect(await wrapUsers({}, { signal: killer.signal, killSignal: "SIGKILL" })).toMatch(/abort/i);
    expect((await hashes()).filter((hash, i) => hash !== before[i] && !isWrapped(hash))).toEqual(
      [],
    );
  }
  server.before = () => {};
  expect((await wrapUsers()).stdout).toMatch(/^\d+ wrapped\n\d+ left, already wrapped\n$/);
  const after = await hashes();
  expect(after.every(isWrapped)).toBe(true);
  await expectAllToLogIn(after);
});

test("its memory stays flat from 1,000 rows to 10,000", async () => {
  const heaps = [];
  for (const count of [1000, 10_000]) {
    await fill(count);
    const { stdout, stderr } = await wrapUsers(
      {},
      { flags: ["--expose-gc", "--import=./heap.mjs"] },
    );
    expect(stdout).toBe(`${count} wrapped\n`);
    heaps.push(Number(stderr));
  }
  // Keeping the further rows and their results would take over 3 MB.
  expect(heaps[1] - heaps[0]).toBeLessThan(1e6);
});
