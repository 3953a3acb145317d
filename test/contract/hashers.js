// A hasher for each algorithm, with and without a pepper. A hasher keeps its pepper for life, so
// these are made before any test looks for copies of that.
import { createHasher } from "../../src/hasher/index.ts";
import { ARGON2, BCRYPT, MD5_LAYOUT, SCRYPT } from "./kinds.js";

export const PEPPER = "caller's pepper";

/** `tiny` and `long` are hashers with those costs of `kind`. */
export const HASHERS = Object.entries({ scrypt: SCRYPT, argon2id: ARGON2, bcrypt: BCRYPT }).flatMap(
  ([algorithm, kind]) =>
    [false, true].map((peppered) => {
      const shared = { previous: { layouts: [MD5_LAYOUT] }, ...(peppered && { pepper: PEPPER }) };
      const at = (size) => createHasher({ algorithm, ...kind.costs[size], ...shared });
      const label = `${algorithm} with ${peppered ? "a" : "no"} pepper`;
      return { label, algorithm, kind, peppered, tiny: at("tiny"), long: at("long") };
    }),
);
