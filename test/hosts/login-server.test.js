import { availableParallelism } from "node:os";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startLoginServer } from "../support/login-server.js";

const user = { email: "a@example.com", password: "correct horse" };

const BURST = 40 * availableParallelism();

let server;
beforeAll(async () => {
  server = await startLoginServer();
  expect(await server.post("/signup", user)).toBe(201);
});
afterAll(() => {
  server.stop();
  expect(server.errors()).toBe("");
});

test.each([
  ["/login", user, 200],
  ["/login", { ...user, password: "wrong" }, 401],
  ["/login", { ...user, email: "nobody" }, 401],
  ["/login", { ...user, password: 1 }, 400],
  ["/login", { ...user, password: "x".repeat(100_000) }, 400],
  ["/login", null, 400],
  ["/signup", user, 409],
  ["/other", user, 404],
])("%s answers case %#", async (path, body, status) => {
  expect(await server.post(path, body)).toBe(status);
});

test("a burst is served or refused with 503, on the kernel", async () => {
  const burst = Array.from({ length: BURST }, () => server.post("/login", user));
  expect(new Set(await Promise.all(burst))).toEqual(new Set([200, 503]));
  expect(await server.stats()).toMatchObject({ waiting: 0, running: 0, backend: "wasm" });
});

test("a login whose client has gone is stopped", async () => {
  const controller = new AbortController();
  const others = Array.from({ length: 6 * availableParallelism() }, (_, i) => ({
    ...user,
    email: `${i}`,
  }));
  const signUps = others.map((other) => server.post("/signup", other, controller.signal));
  await expect
    .poll(async () => (await server.stats()).waiting, { interval: 1, timeout: 10_000 })
    .toBeGreaterThan(2);
  controller.abort();
  await Promise.allSettled(signUps);
  await expect.poll(server.stats, { timeout: 10_000 }).toMatchObject({ waiting: 0, running: 0 });
  // Those that were left to finish would have an account.
  expect(await Promise.all(others.map((other) => server.post("/login", other)))).toContain(401);
});
