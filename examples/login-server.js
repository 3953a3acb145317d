// A login server to copy. Replace `users` with your database, and start a session where it says so.
//
//   PEPPER=secret node examples/login-server.js
//   curl localhost:3000/signup -d '{"email":"a@example.com","password":"correct horse"}'
//   curl localhost:3000/login -d '{"email":"a@example.com","password":"correct horse"}'
import { createServer } from "node:http";
import { configure, createHasher, stats } from "uniscrypt/hasher";

// Beyond about a second's work, a quick refusal serves users better than a long wait.
configure({ maxQueue: 8 * Math.max(1, configure().workers) });

// If PEPPER is not set, the server stops here.
const hasher = createHasher({ pepper: process.env.PEPPER });
const users = new Map();

const MAX_BODY = 4096;
const DEADLINE_MS = 5000;

async function signUp({ email, password }, signal) {
  const passwordHash = await hasher.hash(password, { signal });
  if (users.has(email)) return [409, { error: "that email is taken" }];
  users.set(email, { email, passwordHash });
  return [201, { email }];
}

async function logIn({ email, password }, signal) {
  const user = users.get(email);
  const stored = user?.passwordHash;
  function save(upgraded) {
    // The password may have been changed meanwhile. In SQL: UPDATE … WHERE password_hash = stored.
    if (user.passwordHash === stored) user.passwordHash = upgraded;
  }
  const isRight = await hasher.verify(password, stored, { save, signal });
  if (!isRight) return [401, { error: "wrong email or password" }];
  // Start the session here.
  return [200, { email }];
}

/** The email and password that were posted, or `undefined` if the body is anything else. */
async function readCredentials(request) {
  let body = "";
  for await (const text of request.setEncoding("utf8")) {
    if (body.length <= MAX_BODY) body += text;
  }
  try {
    const { email, password } = JSON.parse(body);
    const isText = (value) => typeof value === "string" && value && value.length <= 1000;
    return isText(email) && isText(password) ? { email, password } : undefined;
  } catch {
    return undefined;
  }
}

const ROUTES = new Map([
  ["POST /signup", signUp],
  ["POST /login", logIn],
]);

async function answer(request, signal) {
  const name = `${request.method} ${request.url}`;
  // Keep this from the public.
  if (name === "GET /stats") return [200, { ...stats(), backend: configure().backend }];
  const route = ROUTES.get(name);
  if (!route) return [404, { error: "not found" }];
  try {
    const credentials = await readCredentials(request);
    if (!credentials) return [400, { error: "send an email and a password as JSON" }];
    return await route(credentials, signal);
  } catch (error) {
    if (error.code === "BUSY" || signal.aborted)
      return [503, { error: "busy: try again" }, { "retry-after": "1" }];
    console.error(error);
    return [500, { error: "internal error" }];
  }
}

const server = createServer(async (request, response) => {
  // At the deadline, or when the client goes, its login leaves the queue, or stops.
  const controller = new AbortController();
  const deadline = setTimeout(() => controller.abort(), DEADLINE_MS);
  response.on("close", () => controller.abort());
  const [status, body, headers] = await answer(request, controller.signal);
  clearTimeout(deadline);
  response.writeHead(status, { "content-type": "application/json", ...headers });
  response.end(JSON.stringify(body));
});

server.listen(process.env.PORT ?? 3000, "127.0.0.1", () => {
  console.log(`http://127.0.0.1:${server.address().port}`);
});
