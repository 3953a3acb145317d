/** The names of the main entry. */
export type { Input } from "./bytes.ts";
export { UniscryptError } from "./errors.ts";
export { configure, engine, stats } from "./scrypt/configure.ts";
export type { Control } from "./scrypt/control.ts";
export type { Limits } from "./scrypt/job.ts";
export { scrypt, syncScrypt } from "./scrypt/scrypt.ts";
export type { NativeScrypt } from "./scrypt/settings.ts";
export { getHashId, getHashIdAsync } from "./site/hash-id.ts";
export type { SiteOptions } from "./site/options.ts";
export { getPassword, getPasswordAsync } from "./site/password.ts";
export { checkRules } from "./site/rules/check.ts";
export { normalizeService } from "./site/service.ts";
export { hash, hashSync } from "./stored/hash.ts";
export { hashPassword } from "./stored/hash-password.ts";
export type { HashOptions } from "./stored/options.ts";
export { needsRehash, type ParsedHash, parse } from "./stored/parse.ts";
export { verify, verifySync } from "./stored/verify.ts";
export { version } from "./version.ts";
