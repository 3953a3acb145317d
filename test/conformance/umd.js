// The three UMD files, each with a check that any host can run.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import nativeArgon2 from "argon2";
import nativeBcrypt from "bcrypt";
import { inject } from "vitest";
import { passing, suiteOn } from "./cases.js";

const COSTS = { memoryCost: 8192, timeCost: 2, parallelism: 1 };

const bcryptHash = nativeBcrypt.hashSync("pässword", 8);
const argon2Hash = await nativeArgon2.hash("pässword", { ...COSTS, salt: Buffer.alloc(16, 7) });

/** Every salt is given, since a bare engine has no random bytes. */
const checkWith = (stored, calls) => (library) =>
  `(async (u, stored) => ({ results: await Promise.all([${calls}]), backend: u.configure().backend }))(
    ${library}, ${JSON.stringify(stored)})`;

const resultsFor = (stored) => (backend) => ({ results: [stored, true, false, true], backend });

/**
 * `check(library)` is an expression that tries the library that the expression `library` gives. It
 * resolves to `passing(backend)` if all is well.
 */
export const UMDS = [
  {
    name: "uniscrypt",
    global: "uniscrypt",
    check: (library) => suiteOn(library, "few"),
    passing: (backend) => passing(backend, "few"),
  },
  {
    name: "bcrypt",
    global: "uniscryptBcrypt",
    check: checkWith(
      bcryptHash,
      `u.hash("pässword", stored.slice(0, 29)),
      u.compare("pässword", stored), u.compare("wrong", stored), u.compareSync("pässword", stored)`,
    ),
    passing: resultsFor(bcryptHash),
  },
  {
    name: "argon2",
    global: "uniscryptArgon2",
    check: checkWith(
      argon2Hash,
      `u.hash("pässword", { ...${JSON.stringify(COSTS)}, salt: new Uint8Array(16).fill(7) }),
      u.verify(stored, "pässword"), u.verify(stored, "wrong"), u.verifySync(stored, "pässword")`,
    ),
    passing: resultsFor(argon2Hash),
  },
].map((umd) => {
  const specifier = `uniscrypt/dist/${umd.name}.min.js`;
  const path = join(inject("project"), "node_modules", specifier);
  return { ...umd, specifier, path, source: readFileSync(path, "utf8") };
});
