// Wraps the old hashes in a table, to protect the users who never log in again. Read "Wrapping" in
// docs/old-hashes.md first, and copy databases.js with this file.
//
// To try it on a few made-up rows:
//
//   npm install @electric-sql/pglite
//   node wrap-users.js
//
// On your own users, run it in the folder of your policy.json, and name an account that is on an old
// hash. The URL starts with postgres://, mysql:// or sqlite:, and the last needs Node 22.13 or later.
//
//   DATABASE_URL=postgres://… KNOWN_ID=7 KNOWN_PASSWORD='Café 7x' node wrap-users.js
//
// FIRST_ID and LAST_ID give each of several machines its share. It can be stopped and run again.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { configure, createHasher } from "uniscrypt/hasher";
import { connect, inMemory, isTooLong } from "./databases.js";

const { DATABASE_URL, KNOWN_ID, KNOWN_PASSWORD, FIRST_ID, LAST_ID } = process.env;

/** Enough to keep every core busy, and few enough that little is lost at a stop. */
const BATCH = 48 * Math.max(1, configure().workers);

async function open() {
  if (!KNOWN_ID || !KNOWN_PASSWORD) throw new Error("set KNOWN_ID and KNOWN_PASSWORD");
  // If the old hashes need previous.secret or previous.peppers, add them here. Wrapping takes no pepper.
  const hasher = createHasher(JSON.parse(readFileSync("policy.json", "utf8")));
  const known = { id: KNOWN_ID, password: KNOWN_PASSWORD };
  return { db: await connect(DATABASE_URL), hasher, known };
}

async function makeUp() {
  console.log("DATABASE_URL is not set, so these users are made up.");
  const db = await inMemory();
  await db.query("CREATE TABLE users (id serial PRIMARY KEY, password_hash text)");
  for (const salt of ["k3v9x2", "482913", "x7!", undefined]) {
    const key = createHash("md5").update(`${salt}Café 7x`).digest("hex");
    await db.query("INSERT INTO users (password_hash) VALUES ($1)", [
      salt ? `old:${salt}:${key}` : null,
    ]);
  }
  const layouts = [
    { shape: "old:<salt:text>:<key:hex>", algorithm: "md5", input: "<salt><password>" },
  ];
  const hasher = createHasher({ previous: { layouts } });
  return { db, hasher, known: { id: 1, password: "Café 7x" } };
}

const hashOf = async (db, id) =>
  (await db.query("SELECT password_hash FROM users WHERE id = $1", [id])).rows[0]?.password_hash;

const isWrapped = (stored) => stored.startsWith("$wrapped$");

/** Stops unless the policy logs a known account in, both before and after wrapping. It writes nothing. */
async function prove({ db, hasher, known: { id, password } }) {
  const stored = await hashOf(db, id);
  if (!stored) throw new Error("the known account has no hash: check KNOWN_ID");
  const logsIn = async (hash) =>
    (await hasher.verify(password, hash)) && !(await hasher.verify(`not ${password}`, hash));
  if (!(await logsIn(stored))) throw new Error("the policy does not log the known account in");
  const wrapped = isWrapped(stored) ? stored : await hasher.wrap(stored);
  if (!wrapped)
    throw new Error("the known account proves nothing: name one whose hash can be wrapped");
  if (!(await logsIn(wrapped))) throw new Error("the known account does not log in once wrapped");
}

/** Selects from this machine's share of the users, after an ID if one is given. */
function select(db, columns, after, rest = "") {
  const bounds = [
    ["id >=", FIRST_ID],
    ["id <=", LAST_ID],
    ["id >", after],
  ].filter(([, id]) => id !== undefined);
  const where = ["true", ...bounds.map(([test], i) => `${test} $${i + 1}`)].join(" AND ");
  return db.query(
    `SELECT ${columns} FROM users WHERE ${where} ${rest}`,
    bounds.map(([, id]) => id),
  );
}

/** Why `wrap` left a hash alone. */
function reasonFor(stored, hasher) {
  if (!stored || /^[!*]/.test(stored)) return "left, with no password or a locked one";
  if (isWrapped(stored)) return "left, already wrapped";
  if (!hasher.needsRehash(stored)) return "left, already current";
  if (/scrypt|\$(2[aby]|7|s0|argon2\w+|bcrypt|[PH])\$/.test(stored)) {
    return "left, as scrypt, bcrypt, Argon2 or phpass";
  }
  return "left, as the policy does not read it beyond doubt: uniscrypt inspect says why";
}

const NOT_WHOLE =
  "a hash could not be stored whole, and its row is as it was. Is password_hash a text column?";

/** Stores one row, and resolves to what became of it. No other row is locked while it waits. */
async function store(db, { id, stored, wrapped }) {
  // If its owner has logged in or reset the password since it was read, that wins.
  const sql = "UPDATE users SET password_hash = $1 WHERE id = $2 AND password_hash = $3";
  await db.query("BEGIN");
  try {
    const { changed } = await db.query(sql, [wrapped, id, stored]);
    const now = await hashOf(db, id);
    if (now === stored) {
      throw new Error(
        "a write did not take effect: check this user's rights, and any row-level security or trigger",
      );
    }
    if (changed && now !== wrapped) throw new Error(NOT_WHOLE);
    await db.query("COMMIT");
    return now === wrapped ? "wrapped" : "left, as it changed meanwhile";
  } catch (error) {
    // A connection that has dropped is rolled back by the server.
    await db.query("ROLLBACK").catch(() => {});
    throw isTooLong(error) ? new Error(NOT_WHOLE) : error;
  }
}

async function storeAll({ db, hasher }, rows, counts) {
  for (const row of rows) {
    const outcome = row.wrapped ? await store(db, row) : reasonFor(row.stored, hasher);
    counts.set(outcome, (counts.get(outcome) ?? 0) + 1);
  }
}

function showProgress(done, total, start) {
  const seconds = Math.max(0, ((Date.now() - start) / 1000) * (total / done - 1));
  const left = seconds < 120 ? `${Math.round(seconds)} s` : `${Math.round(seconds / 60)} min`;
  console.error(`${done} of ${total} users, about ${left} left`);
}

async function wrapAll(job, counts) {
  const { db, hasher } = job;
  const total = Number((await select(db, "count(*) AS total")).rows[0].total);
  const start = Date.now();
  const wrapRow = async ({ id, password_hash: stored }) => ({
    id,
    stored,
    wrapped: await hasher.wrap(stored),
  });
  let [ready, done] = [[], 0];
  do {
    const order = `ORDER BY id LIMIT ${BATCH}`;
    const { rows } = await select(db, "id, password_hash", ready.at(-1)?.id, order);
    // One batch is stored while the next is wrapped.
    const [next] = await Promise.all([
      Promise.all(rows.map(wrapRow)),
      storeAll(job, ready, counts),
    ]);
    done += ready.length;
    if (done) showProgress(done, total, start);
    ready = next;
  } while (ready.length);
}

const counts = new Map([["wrapped", 0]]);
let job;
try {
  job = await (DATABASE_URL ? open() : makeUp());
  await prove(job);
  await wrapAll(job, counts);
} catch (error) {
  console.error(`Stopped: ${error.message}`);
  process.exitCode = 1;
}
for (const [outcome, count] of counts) console.log(count, outcome);
// The connection may be gone already.
await job?.db.close().catch(() => {});
