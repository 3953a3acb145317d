/** The file that `--policy` names, which holds what `createHasher` takes, less its secrets. */
import { invalid } from "../base/errors.ts";
import type { Policy } from "../hasher/policy.ts";
import type { Given } from "./arguments.ts";
import { readJson } from "./json-file.ts";
import { merged, type Needed } from "./needed.ts";

/** What errors call the file. */
export const POLICY_FILE = "the file of --policy";

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** Such a file is shared and committed, and `identify` prints it. `""` means none, and is no secret. */
function checkHasNoSecret({ pepper, previous }: Record<string, unknown>): void {
  const old = isObject(previous) ? previous : {};
  const forOldPepper = "to check a hash that has an old pepper, give that with --pepper-file";
  const secrets: [string, unknown, string][] = [
    ["pepper", pepper, "give it with --pepper-file"],
    ["previous.pepper", old.pepper, forOldPepper],
    ["previous.peppers", old.peppers, forOldPepper],
    ["previous.secret", old.secret, "give it with --secret-file"],
    ["previous.firebase", old.firebase, "inspect counts Firebase's hashes without it"],
  ];
  for (const [name, value, remedy] of secrets) {
    if (value === undefined || [value].flat().every((each) => each === "")) continue;
    throw invalid(
      `${POLICY_FILE} holds ${name}, which is a secret: remove it, and let your program add it; ${remedy}`,
    );
  }
}

/** The policy in the file, if one is named. Its options are not yet checked. */
export function policyInFile(given: Given): Policy | undefined {
  const path = given.text("policy");
  if (path === undefined) return undefined;
  const policy = readJson(path, POLICY_FILE, "uniscrypt calibrate --algorithm argon2id writes one");
  if (!isObject(policy)) throw invalid(`${POLICY_FILE} must hold one object, in braces`);
  checkHasNoSecret(policy);
  return policy;
}

/** A sound policy, with what more hashes need in order to be read. */
export function withNeeded(policy: Policy, needed: Needed): Policy {
  const own = policy.previous;
  const { argon2, crypt, ...rest } = merged([{ previous: own }, needed]).previous ?? {};
  const previous = {
    ...own,
    ...rest,
    // A hasher reads these two unless it is told not to.
    ...(argon2 && own?.argon2 === false ? { argon2 } : {}),
    ...(crypt && own?.crypt === false ? { crypt } : {}),
  };
  return Object.keys(previous).length ? { ...policy, previous } : policy;
}
