// The manual's steps, run as they are written on each database: there, through wrapping, and back.
import { createHash } from "node:crypto";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import bcrypt from "bcrypt";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { ROOT, run } from "../support/process.js";
import { blocksOf, recipe, sqlFor } from "../support/recipes.js";
import { appWith, NEWEST_BIN } from "./support/app.js";
import { DATABASES, holds, remote } from "./support/databases.js";

const PAGE = "old-hashes.md";
const md5 = (text) => createHash("md5").update(text).digest("hex");
const example = (name) => readFileSync(join(ROOT, "examples", name), "utf8");

/** MariaDB has rules of its own for CHAR. */
const COLUMNS = {
  PostgreSQL: "id serial PRIMARY KEY, password varchar(60) NOT NULL, salt integer",
  MySQL: "id integer AUTO_INCREMENT PRIMARY KEY, password varchar(60) NOT NULL, salt integer",
  MariaDB: "id integer AUTO_INCREMENT PRIMARY KEY, password char(60) NOT NULL, salt char(8)",
  SQLite: "id integer PRIMARY KEY, password varchar(60) NOT NULL, salt integer",
};

/** bcrypt's cost is the old program's, so that its old hashes look current and lack only the pepper. */
const POLICIES = [
  { algorithm: "argon2id", memoryCost: 8, timeCost: 1, parallelism: 1 },
  { algorithm: "bcrypt", cost: 4 },
  { algorithm: "scrypt", N: 16, p: 1 },
];

/** The new program is the manual's login with step 4's hasher. It is driven from here. */
const PROGRAM = `import { connect } from "./databases.js";
  ${recipe(PAGE, "4. Read, with writes off").replace(/^const policy.*/ms, "function start() { $&; return hasher; }")}
  const db = await connect(process.env.DATABASE_URL);
  function loginWith(hasher) {
    ${recipe("storing-passwords.md", "Login").match(/^async function logIn.*/ms)[0]}
    return logIn;
  }
  let hasher;
  const withoutSave = { verify: (password, stored) => hasher.verify(password, stored) };
  const calls = {
    query: db.query,
    start: () => void (hasher = start()),
    hash: (password) => hasher.hash(password),
    logIn: async (...args) => !!(await loginWith(hasher)(...args)),
    check: async (...args) => !!(await loginWith(withoutSave)(...args)),
  };
  process.on("message", async ({ name, args }) =>
    process.send(await (async () => ({ result: await calls[name](...args) }))().catch((error) => ({ error: String(error) }))));`;

async function setUp(name) {
  const cwd = appWith(join(inject("project"), "node_modules/uniscrypt"), {
    "package.json": '{ "type": "module" }',
    "program.js": PROGRAM,
    "databases.js": example("databases.js"),
    "wrap-users.js": example("wrap-users.js"),
  });
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const database = await DATABASES[name](cwd);
  const env = { ...database.env, DATABASE_URL: database.url, PEPPER: "a pepper" };
  const call = remote(join(cwd, "program.js"), { cwd, env: { ...process.env, ...env } });
  const query = (...args) => call("query", ...args);
  const cli = "node node_modules/uniscrypt/dist/esm/cli.mjs";
  return {
    ...database,
    name,
    call,
    query,
    getPolicy: () => JSON.parse(readFileSync(join(cwd, "policy.json"), "utf8")),
    setPolicy: (policy) => writeFileSync(join(cwd, "policy.json"), JSON.stringify(policy)),
    shell: (line, input) =>
      run("sh", ["-c", line.replace("npx uniscrypt", cli)], { cwd, env, input }),
    wrapUsers: (more) =>
      run(join(NEWEST_BIN, "node"), ["wrap-users.js"], {
        cwd,
        env: { ...env, KNOWN_ID: "1", KNOWN_PASSWORD: "Café 7x", ...more },
      }),
    async step(heading) {
      database.client(sqlFor(PAGE, heading, name));
      // An SQLite connection learns of another's change to the schema when it next reads.
      await query("SELECT id FROM users");
    },
  };
}

/** The old program and the new one, on one table, with a record of every password that was ever set. */
function programsOn({ call, query }) {
  /** Each user's passwords: the one in force, which may be none, and then the earlier ones. */
  const history = new Map();
  const note = (email, password) => history.set(email, [password, ...(history.get(email) ?? [])]);
  const oldHash = (password, salt) => {
    if (!password) return "";
    return salt === "bcrypt" ? bcrypt.hashSync(password, 4) : md5(`${salt ?? ""}${password}`);
  };
  const oldColumns = (password, salt) => [oldHash(password, salt), salt === "bcrypt" ? null : salt];
  const [signUp, reset] = blocksOf(PAGE, "Sign-ups and resets", "sql")[0].trim().split("\n");
  const programs = {
    async old(email, typed) {
      const { rows } = await query("SELECT password, salt FROM users WHERE email = $1", [email]);
      const [{ password, salt }] = rows;
      return password.startsWith("$2")
        ? bcrypt.compareSync(typed, password)
        : password === md5(`${salt ?? ""}${typed}`);
    },
    reading: (...args) => call("check", ...args),
    writing: (...args) => call("logIn", ...args),
  };
  return {
    /** In the place of a salt, "bcrypt" chooses that. */
    async setInOld(email, password, salt = null) {
      if (!history.has(email))
        await query("INSERT INTO users (email, password) VALUES ($1, '')", [email]);
      const sql = "UPDATE users SET password = $1, salt = $2 WHERE email = $3";
      await query(sql, [...oldColumns(password, salt), email]);
      note(email, password);
    },
    /** With no salt, it blanks the old hash. */
    async setInNew(email, password, salt) {
      const stored = password ? await call("hash", password) : null;
      const old = salt === undefined ? ["", null] : oldColumns(password, salt);
      await query(history.has(email) ? reset : signUp, [stored, ...old, email]);
      note(email, password);
    },
    /** Records that a user has no password until they reset it. */
    strand: (email) => note(email, ""),
    async expectOnlyOwners(program, emails = [...history.keys()]) {
      for (const email of emails) {
        const [now, ...earlier] = history.get(email);
        const results = [];
        const typed = [...new Set(["", ...earlier, now])];
        for (const password of typed) results.push(await programs[program](email, password));
        expect(
          typed.filter((_, i) => results[i]),
          `${email}, ${program}`,
        ).toEqual(now ? [now] : []);
      }
    },
  };
}

/** Exports the table, and gives the report. */
async function inspect({ name, shell }) {
  const lines = blocksOf(PAGE, "1. Export", "sh")[0].split("\n");
  expect((await shell(lines.find((line) => line.includes(name)))).code).toBe(0);
  return (await shell(blocksOf(PAGE, "2. Inspect", "sh")[0])).stdout;
}

/** Steps 2 and 3, which leave the layout in the policy's file. */
async function identify(site) {
  expect(await inspect(site)).toContain("Of 8: 3 readable");
  const [command] = blocksOf(PAGE, "3. Identify", "sh");
  const { rows } = await site.query("SELECT password_hash FROM users WHERE id = 1");
  expect(command).toContain(rows[0].password_hash);
  expect(await site.shell(command, "Café 7x")).toMatchObject({ code: 0, stdout: "" });
}

/** bcrypt would wrap at scrypt's default costs, which are too slow here, so scrypt's policy stands in. */
async function wrapCheaply({ getPolicy, setPolicy, wrapUsers }) {
  const policy = getPolicy();
  if (policy.algorithm === "bcrypt") setPolicy({ ...POLICIES[2], previous: policy.previous });
  const result = await wrapUsers();
  setPolicy(policy);
  return result;
}

async function thereAndBack(site, policy) {
  const { name, client, call, query, step, tableFiles } = site;
  const { setInOld, setInNew, strand, expectOnlyOwners } = programsOn(site);
  const emailsOf = async (sql) => (await query(sql)).rows.map(({ email }) => email).sort();
  const startingWith = (start) =>
    emailsOf(`SELECT email FROM users WHERE password_hash LIKE '${start}%'`);

  client(`DROP TABLE IF EXISTS users; CREATE TABLE users (email text, ${COLUMNS[name]});`);
  await setInOld("test", "Café 7x", 482913);
  await setInOld("unsalted", "from before salts");
  await setInOld("none", "", 5);
  for (const email of ["bcrypt", "changed", "removed"]) await setInOld(email, "first", "bcrypt");
  for (const email of ["dormant", "reset"]) await setInOld(email, "first", -77);
  site.setPolicy(policy);

  for (const round of [1, 2]) {
    await step("1. Export");
    if (round === 1) await identify(site);

    // Readers first. The old program goes on writing.
    await call("start");
    await setInOld("changed", `changed ${round}`, "bcrypt");
    await expectOnlyOwners("reading");
    await expectOnlyOwners("old");

    // Writes. Some users stay away.
    await step("5. Write");
    await setInNew(`new ${round}`, "a new user", "bcrypt");
    await setInNew(`blanked ${round}`, "with no old hash");
    await setInNew("removed", "");
    await expectOnlyOwners("writing", ["unsalted", "none", "bcrypt", "removed", `new ${round}`]);
    expect(await startingWith("old:")).toEqual(["dormant", "reset", "test"]);

    await step("Wrapping");
    expect(await wrapCheaply(site)).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^3 wrapped\n/),
    });
    await setInNew("reset", `since wrapping ${round}`, round);
    await setInNew("changed", `blanked ${round}`);
    const form = policy.algorithm === "argon2id" ? "$wrapped$argon2id," : "$wrapped$n=";
    expect(await startingWith(form)).toEqual(["dormant", "test"]);
    await expectOnlyOwners("reading");
    // The first attempt is given up with its rows still wrapped.
    if (round === 2) {
      await step("Undoing the wrap");
      expect(await startingWith("old:")).toEqual(["dormant", "test"]);
      await expectOnlyOwners("reading");
    }

    const [list, back] = blocksOf(PAGE, "Going back", "sql");
    const stranded = await emailsOf(list.trim());
    expect(stranded).toEqual([`blanked ${round}`, "changed"]);
    stranded.forEach(strand);
    client(back);
    await expectOnlyOwners("old");
    await setInOld("dormant", `between ${round}`, -77);
    await setInOld("removed", `between ${round}`, "bcrypt");
  }

  // And once more, to the end.
  for (const heading of ["1. Export", "5. Write", "Wrapping"]) await step(heading);
  expect((await wrapCheaply(site)).code).toBe(0);
  const weak = md5("-77between 2");
  expect(holds(tableFiles(), weak)).toBe(true);
  await step("6. Clean up");
  expect(holds(tableFiles(), weak)).toBe(false);
  await expectOnlyOwners("writing");
  expect(await inspect(site)).toContain("Of 12: 8 readable (0 to rehash), 4 with no password");
}

// One server serves all three policies, since it is slow to start.
test.each(Object.keys(DATABASES))(
  "on %s, under each algorithm with a pepper, a table is taken over and back twice, and then for good",
  async (name) => {
    const site = await setUp(name);
    for (const policy of POLICIES) {
      await thereAndBack(site, policy).catch((error) => {
        error.message = `under ${policy.algorithm}: ${error.message}`;
        throw error;
      });
    }
  },
);

describe("wrap-users.js", () => {
  async function filled(name, type = "text") {
    const database = await setUp(name);
    const layout = {
      shape: "old:<salt:text>:<key:hex>",
      algorithm: "md5",
      input: "<salt><password>",
    };
    database.setPolicy({ ...POLICIES[0], previous: { layouts: [layout] } });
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
