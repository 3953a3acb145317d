/**
 * One policy for storing passwords, in Argon2id, bcrypt or scrypt: sign-up, login, upgrade and wrapping.
 *
 * @example
 * ```ts
 * import { createHasher } from "@uniscrypt/uniscrypt/hasher";
 *
 * const hasher = createHasher();
 * const stored = await hasher.hash("correct horse");
 * await hasher.verify("correct horse", stored); // true
 * ```
 * @module
 */
export type { Control } from "../base/control.ts";
export { UniscryptError } from "../base/errors.ts";
export { stats } from "../pool/configure.ts";
export { configure } from "../scrypt/configure.ts";
export { calibrate } from "./calibrate.ts";
export { createHasher, type Hasher } from "./hasher.ts";
export type { Policy } from "./policy.ts";
