// uniscrypt/hasher in any host, under each algorithm, on hashes that other software has made.
import { readFileSync } from "node:fs";
import { ARGON2, BCRYPT, PBKDF2, SCRYPT } from "../contract/kinds.js";

const password = "pässword";

const CASES = [
  ["scrypt", SCRYPT, "$scrypt$n=16,r=8,p=1$"],
  ["argon2id", ARGON2, "$argon2id$v=19$m=16,t=1,p=2$"],
  ["bcrypt", BCRYPT, "$2b$05$"],
].flatMap(([algorithm, kind, start]) =>
  ["", "pepper"].map((pepper) => ({
    policy: { algorithm, ...kind.costs.tiny, ...(pepper && { pepper }) },
    password,
    start,
    current: kind.write(password + pepper, kind.costs.tiny),
    old: PBKDF2.write(password, PBKDF2.costs.old),
    // Under bcrypt, it wraps at scrypt's default costs, which are too slow here.
    wraps: algorithm !== "bcrypt",
  })),
);

const SUITE = readFileSync(new URL("hasher-suite.js", import.meta.url), "utf8");

/**
 * Source for a module's top level, where it makes its hashers as a program would. `load` must
 * declare `hasherEntry`. Its `checkHashers` resolves to `hashersOn(backend)` if all is well.
 */
export const checkHashersBy = (
  load = 'import * as hasherEntry from "uniscrypt/hasher";',
) => `${load}
  ${SUITE.replace("export ", "")}
  const hasherCases = ${JSON.stringify(CASES)};
  const hashers = hasherCases.map(({ policy }) => hasherEntry.createHasher(policy));
  const checkHashers = () => conformHashers(hasherEntry, hashers, hasherCases);`;

/** `backend` is scrypt's, which is the one that this entry's `configure` gives. */
export const hashersOn = (backend) => ({ backend, cases: CASES.length, failures: [] });
