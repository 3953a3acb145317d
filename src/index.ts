/**
 * scrypt for every JavaScript runtime: key derivation, stored password hashes and site passwords.
 *
 * @example
 * ```ts
 * import { hash, verify } from "@uniscrypt/uniscrypt";
 *
 * const stored = await hash("correct horse");
 * await verify("correct horse", stored); // true
 * ```
 * @module
 */
export * from "./api.ts";
/** The same functions as one object, for code that imports scrypt-js's default export. */
export * as default from "./api.ts";
