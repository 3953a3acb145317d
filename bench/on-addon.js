// What examples/login-server.js takes from uniscrypt, as one would write it on the argon2 addon,
// whose default costs are the same. Its thread pool has no bound and takes no signal.
import { createRequire } from "node:module";

// The bundle is written outside this project, so it finds the addon from the working directory.
const argon2 = createRequire(`${process.cwd()}/`)("argon2");

export const configure = () => ({ workers: 0, backend: "argon2" });

export const stats = () => ({});

export const createHasher = ({ pepper }) => ({
  hash: (password) => argon2.hash(password + pepper),
  verify: (password, stored) => argon2.verify(stored, password + pepper),
});
