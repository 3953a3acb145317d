// The drivers that wrap-users.js runs on. Install the one that you need: pg, or mysql2 for MySQL
// and MariaDB. SQLite is built into Node from version 22.13.
//
// Each gives { query, close }. query takes SQL whose values are $1, $2 and so on, each once and in
// order. It resolves to the rows, and to how many it changed.

// Quoted text, such as '$2%', stays as it is.
const withQuestionMarks = (sql) => sql.replace(/('[^']*')|\$\d+/g, (_, quoted) => quoted ?? "?");

// A connection that drops fails its query. With no listener, it would end the process too.
const ignore = () => {};

async function postgres(url) {
  const { default: pg } = await import("pg");
  const client = new pg.Client(url).on("error", ignore);
  await client.connect();
  return {
    async query(sql, values) {
      const { rows, rowCount } = await client.query(sql, values);
      return { rows, changed: rowCount };
    },
    close: () => client.end(),
  };
}

async function mysql(uri) {
  const { createConnection } = await import("mysql2/promise");
  const client = await createConnection({ uri, supportBigNumbers: true });
  client.on("error", ignore);
  return {
    async query(sql, values) {
      const [result] = await client.query(withQuestionMarks(sql), values);
      return { rows: Array.isArray(result) ? result : [], changed: result.affectedRows };
    },
    close: () => client.end(),
  };
}

async function sqlite(url) {
  const { DatabaseSync } = await import("node:sqlite").catch((cause) => {
    throw new Error(`SQLite needs Node 22.13 or later, and this is ${process.version}`, { cause });
  });
  const client = new DatabaseSync(url.slice("sqlite:".length));
  // The site may be writing too.
  client.exec("PRAGMA busy_timeout = 60000");
  return {
    async query(sql, values = []) {
      const statement = client.prepare(withQuestionMarks(sql));
      statement.setReadBigInts(true);
      if (sql.startsWith("SELECT")) return { rows: statement.all(...values) };
      return { rows: [], changed: Number(statement.run(...values).changes) };
    },
    close: async () => client.close(),
  };
}

/** Opens a URL that starts with postgres://, mysql:// or sqlite:. */
export function connect(url) {
  const open = { postgres, postgresql: postgres, mysql, sqlite }[url.split(":")[0]];
  if (!open) throw new Error("DATABASE_URL must start with postgres://, mysql:// or sqlite:");
  return open(url);
}

/** An empty PostgreSQL in memory, for a trial. It needs @electric-sql/pglite. */
export async function inMemory() {
  const { PGlite } = await import("@electric-sql/pglite");
  const client = new PGlite();
  return {
    async query(sql, values) {
      const { rows, affectedRows } = await client.query(sql, values);
      return { rows, changed: affectedRows };
    },
    close: () => client.close(),
  };
}

/** Whether an error says that a value is too long for its column. */
export const isTooLong = ({ code }) => code === "22001" || code === "ER_DATA_TOO_LONG";
