// The manual's steps, run as they are written on each database: there, through wrapping, and back.
import { createHash } from "node:crypto";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import bcrypt from "bcrypt";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { hash } from "../../src/index.ts";
import { ROOT, run } from "../support/process.js";
import { blocksOf, recipe, sqlFor } from "../support/recipes.js";
import { appWith, NEWEST_BIN } from "./support/app.js";
import { DATABASES, holds, remote } from "./support/databases.js";

const PAGE = "old-hashes.md";
const md5 = (text) => createHash("md5").update(text).digest("hex");
const example = (name) => readFileSync(join(ROOT, "examples", name), "utf8");

const SERIAL = { PostgreSQL: "serial", MySQL: "integer AUTO_INCREMENT", SQLite: "integer" };

/** The new program is the manual's. It is driven from here, and its costs are low. */
const PROGRAM = `import { connect } from "./databases.js";
  const db = await connect(process.env.DATABASE_URL);
  ${recipe("storing-passwords.md", "Login")}
  const calls = {
    query: db.query,
    logIn: async (...args) => !!(await logIn(...args)),
    use(given) {
      for (const name of Object.keys(options)) delete options[name];
      Object.assign(options, given);
    },
  };
  process.on("message", async ({ name, args }) =>
    process.send(await (async () => ({ result: await calls[name](...args) }))().catch((error) => ({ error: String(error) }))));`;

async function setUp(name) {
  const cwd = appWith(join(inject("project"), "node_modules/uniscrypt"), {
    "package.json": '{ "type": "module" }',
    "program.js": PROGRAM,
    "databases.js": example("databases.js"),
    "wrap-users.js": example("wrap-users.js").replace("const options = {", "$& N: 16, p: 1,"),
  });
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const database = await DATABASES[name](cwd);
  const env = { ...database.env, DATABASE_URL: database.url };
  const call = remote(join(cwd, "program.js"), { env: { ...process.env, ...env } });
  const wrapUsers = (more) =>
    run(join(NEWEST_BIN, "node"), ["wrap-users.js"], {
      cwd,
      env: { ...env, KNOWN_ID: "1", KNOWN_PASSWORD: "Café 7x", ...more },
    });
  return { ...database, cwd, env, call, wrapUsers, query: (...args) => call("query", ...args) };
}

describe.each(Object.keys(DATABASES))("on %s", (name) => {
  test("a mixed table is taken over, wrapped and taken back, and then taken over for good", async () => {
    const { cwd, env, client, call, query, wrapUsers, tableFiles } = await setUp(name);
    client(
      `CREATE TABLE users (id ${SERIAL[name]} PRIMARY KEY, email text, password varchar(60) NOT NULL, salt integer);`,
    );
    async function step(heading) {
      client(sqlFor(PAGE, heading, name));
      // An SQLite connection learns of another's change to the schema when it next reads.
      await query("SELECT id FROM users");
    }
    const shell = (line, input) =>
      run(
        "sh",
        ["-c", line.replace("npx uniscrypt", "node node_modules/uniscrypt/dist/esm/cli.mjs")],
        { cwd, env, input },
      );
    const commands = (heading) => blocksOf(PAGE, heading, "sh").join("").trim().split("\n");
    const exportUsers = () =>
      shell(commands("1. Export").find((line) => line.includes(`# ${name}`)));

    /** Each user's passwords: the one in force, which may be none, and then the earlier ones. */
    const history = new Map();
    const note = (email, password) => history.set(email, [password, ...(history.get(email) ?? [])]);
    const old = {
      async set(email, password, salt, isBcrypt) {
        const stored = !password
          ? ""
          : isBcrypt
            ? bcrypt.hashSync(password, 4)
            : md5(`${salt ?? ""}${password}`);
        if (!history.has(email))
          await query("INSERT INTO users (email, password) VALUES ($1, '')", [email]);
        await query("UPDATE users SET password = $1, salt = $2 WHERE email = $3", [
          stored,
          salt,
          email,
        ]);
        note(email, password);
      },
      async logIn(email, typed) {
        const [{ password, salt }] = (
          await query("SELECT password, salt FROM users WHERE email = $1", [email])
        ).rows;
        return password.startsWith("$2")
          ? bcrypt.compareSync(typed, password)
          : password === md5(`${salt ?? ""}${typed}`);
      },
    };
    const logIn = (...args) => call("logIn", ...args);
    async function expectOnlyOwners(by, emails = [...history.keys()]) {
      for (const email of emails) {
        const [now, ...earlier] = history.get(email);
        for (const typed of ["", "wrong", ...earlier.filter(Boolean)])
          expect(await by(email, typed), email).toBe(false);
        if (now) expect(await by(email, now), email).toBe(true);
      }
    }
    const kinds = async () =>
      (await query("SELECT password_hash FROM users ORDER BY id")).rows.map(
        ({ password_hash: text }) => text?.match(/^\$?\w+/)[0],
      );

    await old.set("test", "Café 7x", 482913);
    await old.set("unsalted", "from before salts", null);
    await old.set("none", "", 5);
    for (const email of ["bcrypt", "changed", "removed"])
      await old.set(email, `first ${email}`, null, true);
    for (const email of ["dormant", "reset"]) await old.set(email, `first ${email}`, -77);

    await step("1. Export");
    await exportUsers();
    expect((await shell(commands("2. Inspect")[0])).stdout).toContain("Of 8: 3 readable");
    const [identify, inspect] = commands("3. Identify");
    expect(identify).toContain(
      (await query("SELECT password_hash FROM users WHERE id = 1")).rows[0].password_hash,
    );
    expect(await shell(identify, "Café 7x")).toEqual({ code: 0, stdout: "", stderr: "" });
    expect((await shell(inspect)).code).toBe(0);

    // Readers first. The old program goes on writing.
    const options = new Function(`${recipe(PAGE, "4. Read, with writes off")}; return options;`)();
    expect(options).toEqual({ ...JSON.parse(readFileSync(join(cwd, "md5.json"))), upgrade: false });
    const use = (upgrade) => call("use", { ...options, N: 16, p: 1, upgrade });
    await use(false);
    await old.set("changed", "second", null, true);
    await old.set("removed", "", null);
    await old.set("late", "signed up late", 1);
    for (const by of [logIn, old.logIn]) await expectOnlyOwners(by);

    // Writes, which are scrypt's. Some users stay away.
    const [signUp, reset] = blocksOf(PAGE, "Sign-ups and resets", "sql")[0].trim().split("\n");
    await step("5. Write");
    await use(undefined);
    await query(signUp, ["new", await hash("a new user", { N: 16, p: 1 })]);
    await query(reset, [await hash("third", { N: 16, p: 1 }), 8]);
    note("new", "a new user");
    note("reset", "third");
    const active = ["unsalted", "none", "bcrypt", "removed", "reset", "new"];
    await expectOnlyOwners(logIn, active);
    const upgraded = [
      "old",
      "$scrypt",
      undefined,
      "$scrypt",
      "$2b",
      undefined,
      "old",
      "$scrypt",
      "old",
      "$scrypt",
    ];
    expect(await kinds()).toEqual(upgraded);

    await step("Wrapping");
    expect(await wrapUsers()).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^3 wrapped\n/),
    });
    await use(false);
    await expectOnlyOwners(logIn);
    await query(reset, [await hash("since wrapping", { N: 16, p: 1 }), 9]);
    note("late", "since wrapping");
    expect((await kinds()).filter((kind) => kind === "$wrapped")).toHaveLength(2);

    await step("Undoing the wrap");
    expect(await kinds()).toEqual(upgraded.with(8, "$scrypt"));
    await expectOnlyOwners(logIn);

    // Back to the old program. Only those who have set a password since must log in first.
    const [stranded, back] = blocksOf(PAGE, "Going back", "sql");
    const strandedUsers = async () =>
      (await query(stranded.trim())).rows.map(({ email }) => email).sort();
    expect(await strandedUsers()).toEqual(["late", "new", "reset"]);
    await use({ algorithm: "bcrypt", cost: 4 });
    await expectOnlyOwners(logIn, ["late", "new", "reset", "bcrypt"]);
    expect(await strandedUsers()).toEqual([]);
    client(`${back} DROP TABLE hashes_before;`);
    await expectOnlyOwners(old.logIn);

    // And once more, to the end.
    for (const heading of ["1. Export", "5. Write", "Wrapping"]) await step(heading);
    expect((await wrapUsers()).code).toBe(0);
    const weak = md5("-77first dormant");
    expect(holds(tableFiles(), weak)).toBe(true);
    await step("6. Clean up");
    expect(holds(tableFiles(), weak)).toBe(false);
    await use(undefined);
    await expectOnlyOwners(logIn);
    await exportUsers();
    // They are to be rehashed only since the costs are low here.
    expect((await shell(commands("6. Clean up")[0])).stdout).toContain(
      "Of 10: 8 readable (8 to rehash), 2 with no password",
    );
  });
});

describe("wrap-users.js", () => {
  async function filled(name, type = "text") {
    const database = await setUp(name);
    const rows = Array.from(
      { length: 6 },
      (_, i) => `(${i + 1}, 'old:${i}:${md5(`${i}Café 7x`)}')`,
    );
    database.client(
      `CREATE TABLE users (id integer PRIMARY KEY, password_hash ${type}); INSERT INTO users VALUES ${rows};`,
    );
    return database;
  }

  test("on MySQL, asks about a column that is too narrow, whether or not that is an error there", async () => {
    const { client, wrapUsers, query } = await filled("MySQL", "varchar(100)");
    for (const mode of ["STRICT_ALL_TABLES", ""]) {
      client(`SET GLOBAL sql_mode = '${mode}'`);
      expect(await wrapUsers()).toMatchObject({
        code: 1,
        stdout: "0 wrapped\n",
        stderr: expect.stringMatching(/text column/),
      });
    }
    expect(
      (await query("SELECT id FROM users WHERE password_hash LIKE 'old:%'")).rows,
    ).toHaveLength(6);
  });

  test("fails where row-level security lets no write take effect", async () => {
    const { client, url, wrapUsers } = await filled("PostgreSQL");
    client(`CREATE USER reader; GRANT ALL ON users TO reader;
      ALTER TABLE users ENABLE ROW LEVEL SECURITY; CREATE POLICY reads ON users FOR SELECT USING (true);`);
    const result = await wrapUsers({ DATABASE_URL: url.replace("app@", "reader@") });
    expect(result).toMatchObject({
      code: 1,
      stdout: "0 wrapped\n",
      stderr: expect.stringMatching(/did not take effect/),
    });
    expect(result.stderr).not.toMatch(/text column/);
  });

  test("holds no other row while it waits for one, and gives its counts if the connection drops", async () => {
    const { client, query, wrapUsers } = await filled("PostgreSQL");
    await query("BEGIN");
    await query("SELECT id FROM users WHERE id = 4 FOR UPDATE");
    const wrapping = wrapUsers();
    const waiting = "FROM pg_locks WHERE NOT granted";
    while (!(await query(`SELECT pid ${waiting}`)).rows.length) await sleep(50);
    client("SELECT id FROM users WHERE id <> 4 FOR UPDATE NOWAIT");
    await query(`SELECT pg_terminate_backend(pid) ${waiting}`);
    const result = await wrapping;
    expect(result).toMatchObject({
      code: 1,
      stdout: "3 wrapped\n",
      stderr: expect.stringMatching(/^Stopped: .*terminat/),
    });
    expect(result.stderr).not.toMatch(/text column/);
  });
});
