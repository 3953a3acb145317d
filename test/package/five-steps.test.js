// The manual's five steps, run as they are written on PostgreSQL, for a table with a column of salts.
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PGlite } from "@electric-sql/pglite";
import { expect, inject, onTestFinished, test, vi } from "vitest";
import { folder, run } from "../support/process.js";
import { blocksOf, recipe } from "../support/recipes.js";

const PAGE = "other-hashes.md";
const md5 = (text) => createHash("md5").update(text).digest("hex");

/** Each user's password and salt. The first is the manual's test account. */
const USERS = [
  ["Café 7x", "k3v9x2"],
  ["in capitals", "!:$"],
  ["digits", "482913"],
  ["from before salts", null],
  ["a space first", " ab"],
];

test("a table of salted MD5 is taken over, to the last user", async () => {
  const db = new PGlite();
  onTestFinished(() => db.close());
  const cwd = folder(inject("project"));
  await db.exec(
    "CREATE TABLE users (id serial, email text, password varchar(32) NOT NULL, salt varchar(8))",
  );
  const insert = (...row) =>
    db.query("INSERT INTO users (email, password, salt) VALUES ($1, $2, $3)", row);
  for (const [i, [password, salt]] of USERS.entries()) {
    const key = md5((salt ?? "") + password);
    await insert(`user${i}`, i === 1 ? key.toUpperCase() : key, salt);
  }
  await insert("no password", "", "unused");

  const sql = (heading) => db.exec(blocksOf(PAGE, heading, "sql").join("\n"));
  const shell = (line, input) => run("sh", ["-c", line], { cwd, input });
  const commands = (heading) => blocksOf(PAGE, heading, "sh").join("").trim().split("\n");
  /** PGlite has no psql, so the command's query is run for it. */
  async function exportUsers() {
    const [, query, file] = /-c "(.*)" > (\S+)/.exec(commands("1. Export")[0]);
    const { blob } = await db.query(`COPY (${query}) TO '/dev/blob' CSV HEADER`);
    writeFileSync(join(cwd, file), await blob.text());
  }
  async function count() {
    await exportUsers();
    const { code, stdout } = await shell(commands("5. Count who is left")[0]);
    return [code, stdout.trim().split("\n").at(-1)];
  }

  await sql("1. Export");
  await exportUsers();
  const inspected = await shell(commands("2. Inspect")[0]);
  expect([inspected.code, inspected.stdout]).toEqual([
    1,
    expect.stringMatching(/5 +old:…?:<32 hex>|4 +old:…:<32 hex>/),
  ]);

  const [identify, inspect] = commands("3. Identify");
  expect(identify).toContain(
    (await db.query("SELECT * FROM users WHERE id = 1")).rows[0].password_hash,
  );
  expect(await shell(identify, USERS[0][0])).toEqual({ code: 0, stdout: "", stderr: "" });
  expect((await shell(inspect)).code).toBe(0);

  // The old program is still running, so one user changes their password and another signs up.
  const users = [...USERS.with(2, ["changed", "7"]), ["late", "xyz"]];
  await db.query("UPDATE users SET password = $1, salt = '7' WHERE id = 3", [md5("7changed")]);
  await insert("user5", md5("xyzlate"), "xyz");
  await db.exec(/^UPDATE.*;/ms.exec(blocksOf(PAGE, "1. Export", "sql").join(""))[0]);
  await sql("4. Log in");

  const code = `${recipe(PAGE, "4. Log in")}\n${recipe("storing-passwords.md", "Sign-up")}`;
  writeFileSync(join(cwd, "app.mjs"), `${code}\nexport { logIn, signUp, options };`);
  vi.stubGlobal("db", db);
  const { logIn, signUp, options } = await import(join(cwd, "app.mjs"));
  expect(options).toEqual(JSON.parse(readFileSync(join(cwd, "md5.json"))));

  await signUp("new", "new password");
  const summary = (old) =>
    `Of 8: 7 readable (${old} to rehash), 1 with no password, 0 unreadable, 0 over a limit.`;
  for (const [i, [password]] of users.entries()) {
    if (i < 2) expect(await count()).toEqual([0, summary(users.length - i)]);
    expect(await logIn(`user${i}`, "wrong")).toBeUndefined();
    expect(await logIn(`user${i}`, password)).toBeDefined();
  }
  for (const email of ["no password", "unknown"]) expect(await logIn(email, "")).toBeUndefined();
  expect(await count()).toEqual([0, summary(0)]);

  await sql("5. Count who is left");
  delete options.previous;
  for (const [i, [password]] of users.entries())
    expect(await logIn(`user${i}`, password)).toBeDefined();
  expect(Object.keys((await db.query("SELECT * FROM users")).rows[0])).toEqual([
    "id",
    "email",
    "password_hash",
  ]);
});
