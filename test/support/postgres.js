import { createServer } from "node:net";
import { PGlite } from "@electric-sql/pglite";

/** The length of the first whole message in some bytes, or 0. The first of a connection has no type. */
function lengthOf(bytes, isFirst) {
  const at = isFirst ? 0 : 1;
  const length = bytes.length >= at + 4 ? at + bytes.readUInt32BE(at) : 0;
  return length <= bytes.length ? length : 0;
}

/**
 * An embedded PostgreSQL on a loopback port, for one client at a time. `server.before` is awaited
 * with the text of each message, before that is run.
 */
export async function servePostgres() {
  const db = new PGlite();
  await db.waitReady;
  const served = { db, before() {}, ended: Promise.resolve() };
  async function talk(socket) {
    let [pending, isFirst] = [Buffer.alloc(0), true];
    for await (const chunk of socket) {
      pending = Buffer.concat([pending, chunk]);
      const replies = [];
      for (let length = lengthOf(pending, isFirst); length; length = lengthOf(pending, isFirst)) {
        const message = pending.subarray(0, length);
        [pending, isFirst] = [pending.subarray(length), false];
        if (message[0] === "X".charCodeAt(0)) return;
        await served.before(message.toString("latin1"));
        replies.push(Buffer.from(await db.execProtocolRaw(message)));
      }
      socket.write(Buffer.concat(replies));
    }
  }
  const server = createServer({ noDelay: true }, (socket) => {
    // As a real server does, it undoes what a client that has gone did not commit.
    served.ended = talk(socket)
      .catch(() => {})
      .then(() => db.query("ROLLBACK"));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  served.url = `postgres://postgres@127.0.0.1:${server.address().port}/postgres`;
  served.close = () => server.close() && db.close();
  return served;
}
