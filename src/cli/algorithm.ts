/** The `--algorithm` flag. */
import { invalid } from "../base/errors.ts";
import type { AlgorithmName } from "../hasher/algorithms/algorithm.ts";
import type { Given } from "./arguments.ts";

/** The algorithm that the flag names, if it is given. */
export function algorithmFrom(given: Given): AlgorithmName | undefined {
  const name = given.text("algorithm");
  if (name === undefined || name === "argon2id" || name === "bcrypt" || name === "scrypt") {
    return name;
  }
  throw invalid("--algorithm must be argon2id, bcrypt or scrypt");
}
