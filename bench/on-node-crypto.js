// What examples/login-server.js takes from uniscrypt, as one would write it on node:crypto. Its
// thread pool has no bound and takes no signal.
import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import { promisify } from "node:util";

const derive = (password, salt, { pepper }) =>
  promisify(scrypt)(password + pepper, salt, 32, { N: 2 ** 15, r: 8, p: 3, maxmem: 2 ** 26 });

export const configure = () => ({ workers: 0, backend: "node:crypto" });

export const stats = () => ({});

export async function hash(password, options) {
  const salt = randomBytes(16);
  return { salt, key: await derive(password, salt, options) };
}

export const verifyAndUpgrade = async (password, { salt, key }, options) => ({
  valid: timingSafeEqual(await derive(password, salt, options), key),
});
