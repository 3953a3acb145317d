// The manual's recipes, run as they are written, against the software that they are about.
import { scryptSync } from "node:crypto";
import { rmSync } from "node:fs";
import { join } from "node:path";
import bcrypt from "bcrypt";
import { hashPassword } from "better-auth/crypto";
import { Wallet } from "ethers";
import { argon2Verify } from "hash-wasm";
import { LegacyScrypt, Scrypt } from "lucia";
import { expect, inject, onTestFinished, test } from "vitest";
import { hashSync } from "../../src/index.ts";
import { hex, reference, vectors } from "../support/helpers.js";
import { succeed } from "../support/process.js";
import { recipe } from "../support/recipes.js";
import { appWith, NEWEST_BIN } from "./support/app.js";

const password = "tröut \ufb01sh";
/** Runs a recipe with `given` as its free variables, and resolves to the value of `result`. */
async function follow(page, heading, given, result, before = "", node = process.execPath) {
  const variables = Object.entries(given).map(
    ([name, value]) => `const ${name} = ${JSON.stringify(value)};`,
  );
  const cwd = appWith(join(inject("project"), "node_modules/uniscrypt"), {
    "main.mjs": `${variables.join("\n")}\n${before}\n${recipe(page, heading)}
      console.log(JSON.stringify(await (async () => { ${result} })()));
      const { engine: engineInUse } = await import("uniscrypt");
      if (engineInUse() !== "wasm-simd") process.exit(3);`,
  });
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  return JSON.parse(await succeed(node, ["main.mjs"], { cwd }));
}

test("from node:crypto", async () => {
  const given = { password, salt: "salt" };
  expect(
    await follow("replacing-a-package.md", "From node:crypto", given, 'return key.toString("hex")'),
  ).toBe(hex(scryptSync(password, "salt", 64)));
});

test("under ethers 6", async () => {
  const wallet = new Wallet(`0x${"7a".repeat(32)}`);
  const json = await wallet.encrypt(password);
  const result = `let compiled = false;
    WebAssembly.Module = new Proxy(WebAssembly.Module, { construct: (M, [b]) => (compiled = true) && new M(b) });
    const seen = [];
    const wallets = [ethers.Wallet.fromEncryptedJsonSync(json, password)];
    const usedBySync = compiled;
    let workers = 0;
    process.on("worker", () => workers++);
    wallets.push(await ethers.Wallet.fromEncryptedJson(json, password, (f) => void seen.push(f)));
    return [...wallets.map((w) => w.privateKey), usedBySync, workers, seen.at(-1)];`;
  expect(
    await follow("replacing-a-package.md", "Under ethers 6", { json, password }, result),
  ).toEqual([wallet.privateKey, wallet.privateKey, true, 1, 1]);
});

/** Logs in with the right password and a wrong one, with the upgraded hash, and as an unknown user. */
const LOG_IN = `const saved = [];
  const logIn = (typed, stored) => hasher.verify(typed, stored, { save: (hash) => saved.push(hash) });
  const results = [await logIn(password, user.passwordHash), await logIn("wrong", user.passwordHash)];
  return [...results, await logIn(password, saved[0]), await logIn(password), ...saved];`;
const loggedIn = (upgraded) => [true, false, true, false, expect.stringMatching(upgraded)];
const LOGGED_IN = loggedIn(/^\$argon2id\$/);

test("leaving Firebase", async () => {
  const v = vectors("foreign-hashes").find(({ layout }) => layout === "Firebase, auth:export");
  const exported = { users: [{ email: "no password" }, { email: "a", ...v.user }] };
  const given = { password: v.password, firebase: v.firebase, exported };
  const result = `const [, user] = rows;
    if (withoutHash !== 1 || (await hasher.verify("", rows[0].passwordHash))) return "miscounted";
    ${LOG_IN}`;
  expect(await follow("old-hashes.md", "Leaving Firebase", given, result)).toEqual(LOGGED_IN);
});

test.each([Scrypt, LegacyScrypt])("leaving Lucia %#", async (Hasher) => {
  const user = { passwordHash: await new Hasher().hash(password) };
  expect(await follow("old-hashes.md", "Leaving Lucia", { password, user }, LOG_IN)).toEqual(
    loggedIn(/^\$scrypt\$n=32768/),
  );
});

test("reading scrypt hashes in code", async () => {
  const key = reference(password, "one_halfthe_rest", 2 ** 14, 8, 1, 64);
  const user = { passwordHash: `one_half${key}the_rest` };
  const heading = "Reading scrypt hashes in code";
  expect(await follow("old-hashes.md", heading, { password, user }, LOG_IN)).toEqual(LOGGED_IN);
});

test("the sample layouts are sound, and the last reads hashPassword's hashes", async () => {
  const result = `const { createHasher } = await import("uniscrypt/hasher");
    const { hashPassword } = await import("uniscrypt");
    const hasher = createHasher({ previous: { layouts, secret: "secret" } });
    return hasher.verify(password, await hashPassword(password));`;
  expect(await follow("layouts.md", "Common recipes", { password }, result)).toBe(true);
});

test("native bcrypt", async () => {
  const given = { password, user: { passwordHash: await bcrypt.hash(password, 4) } };
  const result = `const { compare } = bcrypt;
    let calls = 0;
    bcrypt.compare = (...args) => ++calls && compare(...args);
    return [await (async () => { ${LOG_IN} })(), calls];`;
  const heading = "Any other algorithm";
  expect(await follow("old-hashes.md", heading, given, result)).toEqual([LOGGED_IN, 2]);
});

/** The manual's `db`, as real SQL, with its sign-up. `afterNextRead` runs once the next row has been read. */
const DATABASE = `import { DatabaseSync } from "node:sqlite";
  process.env.PEPPER = "pepper";
  const sqlite = new DatabaseSync(":memory:");
  sqlite.exec("CREATE TABLE users (id INTEGER PRIMARY KEY, email, password_hash)");
  let afterNextRead;
  const db = {
    async query(sql, values = []) {
      const named = Object.fromEntries(values.map((value, i) => ["$" + (i + 1), value]));
      const rows = sqlite.prepare(sql).all(named);
      const action = afterNextRead;
      afterNextRead = undefined;
      await action?.();
      return { rows };
    },
  };
  for (const row of table) await db.query("INSERT INTO users VALUES (NULL, $1, $2)", row);
  ${recipe("storing-passwords.md", "Sign-up")}`;

const withLogin = (table, result) =>
  follow(
    "storing-passwords.md",
    "Login",
    { table, password },
    result,
    DATABASE,
    join(NEWEST_BIN, "node"),
  );

test("the login function is right for every kind of account", async () => {
  const table = [
    ["oauth", null],
    ["locked", "!"],
    ["bcrypt", await bcrypt.hash(password, 4)],
    ["unpeppered", hashSync(password)],
  ];
  const result = `await signUp("new", password);
    const emails = ["unknown", ...table.map(([email]) => email), "new"];
    const ids = [];
    // The last is over the library's limit on combining marks, at which only some accounts would throw.
    for (const typed of [password, "wrong", password, "\\u0301".repeat(1001)]) {
      ids.push(await Promise.all(emails.map(async (email) => (await logIn(email, typed))?.id ?? false)));
    }
    const { rows } = await db.query("SELECT password_hash FROM users WHERE id > 2");
    return { ids, stored: rows.map((row) => row.password_hash) };`;
  const { ids, stored } = await withLogin(table, result);
  const [right, refused] = [[false, false, false, 3, 4, 5], Array(6).fill(false)];
  expect(ids).toEqual([right, refused, right, refused]);
  const isPeppered = (hash) => argon2Verify({ password: `${password}pepper`, hash });
  expect(await Promise.all(stored.map(isPeppered))).toEqual([true, true, true]);
});

test("the login function does not undo a reset that is made while it works", async () => {
  const result = `const reset = await hasher.hash("new password");
    afterNextRead = () => db.query("UPDATE users SET password_hash = $1", [reset]);
    const results = [];
    for (const typed of [password, password, "new password"]) results.push(!!(await logIn("a", typed)));
    return results;`;
  expect(await withLogin([["a", await bcrypt.hash(password, 4)]], result)).toEqual([
    true,
    false,
    true,
  ]);
});

test("Better Auth signs in new, old and imported users, and upgrades the last", async () => {
  const before = `import { memoryAdapter } from "better-auth/adapters/memory";
    const db = { user: [], session: [], account: [], verification: [] };
    const database = memoryAdapter(db);
    Object.assign(process.env, {
      BETTER_AUTH_URL: "http://localhost",
      BETTER_AUTH_SECRET: crypto.randomUUID(),
      BETTER_AUTH_TELEMETRY: "0",
    });`;
  const result = `const { verifyPassword } = await import("better-auth/crypto");
    const email = "a@example.com";
    const signIn = (password) =>
      auth.api.signInEmail({ body: { email, password } }).then(() => 200, (error) => error.statusCode ?? 500);
    await auth.api.signUpEmail({ body: { email, password, name: "a" } });
    const results = [];
    for (const stored of [db.account[0].password, ...olds]) {
      db.account[0].password = stored;
      const statuses = [await signIn("wrong password"), await signIn(password), await signIn(password)];
      const now = db.account[0].password;
      results.push([...statuses, now !== stored, await verifyPassword({ hash: now, password })]);
    }
    // A reset that is made during a sign-in stays.
    db.account[0].password = olds[1];
    const context = await auth.$context;
    const pending = context.password.verify({ password, hash: olds[1] });
    db.account[0].password = "reset";
    return [...results, await pending, db.account[0].password];`;
  const olds = [await hashPassword(password), await bcrypt.hash(password, 4)];
  expect(
    await follow("old-hashes.md", "Inside Better Auth", { password, olds }, result, before),
  ).toEqual([
    [401, 200, 200, false, true],
    [401, 200, 200, false, true],
    [401, 200, 200, true, true],
    true,
    "reset",
  ]);
});
