/** The stored hash that `verify`, `needsRehash` and `parseOptions` are given. */
import { checkLimits, type Job } from "../../argon2/params.ts";
import { ARGON2_START, type Fields, readHash } from "../../argon2/text.ts";
import { checkSize, MIB } from "../../base/checks.ts";
import { toAscii } from "../../base/encoding.ts";
import { invalid, UniscryptError } from "../../base/errors.ts";
import { readLimits } from "../../base/limits.ts";
import type { Secret } from "../../base/secrets.ts";
import { unreadable } from "../../base/unreadable.ts";
import { warnOnce } from "../../base/warn.ts";
import { checkOptions, type Options, secretsFor } from "./options.ts";

/** It has room for the longest salt, data and key that `hash` takes. */
const MAX_TEXT = 5 * MIB;

/** How the hashes of most other algorithms start. */
const OTHER_ALGORITHM = /^\$(?!argon2)[a-z\d-]{1,32}\$/;

const FOREIGN = "is not Argon2: check it with createHasher from uniscrypt/hasher";

function textOf(stored: unknown): string {
  if (typeof stored !== "string" && !ArrayBuffer.isView(stored)) {
    throw invalid("the stored hash must be a string, or its bytes");
  }
  const given = stored as string | Uint8Array;
  checkSize(given.length, "the stored hash", MAX_TEXT);
  return typeof given === "string" ? given : toAscii(given);
}

/**
 * The fields of a hash.
 *
 * @throws `UNSUPPORTED_HASH` for one of another algorithm, and otherwise `MALFORMED_HASH`.
 */
export function fieldsOf(stored: string | Uint8Array): Fields {
  const text = textOf(stored);
  const fields = readHash(text);
  if (fields) return fields;
  if (OTHER_ALGORITHM.test(text))
    throw new UniscryptError("UNSUPPORTED_HASH", `the stored hash ${FOREIGN}`);
  throw unreadable(text ? "does not start with $argon2id$, $argon2i$ or $argon2d$" : "is empty");
}

/** The job that checks a password, and the key that it must give. It is `undefined` if none can match. */
export function checkFor(
  stored: string | Uint8Array,
  password: string | Uint8Array,
  options: Options | null | undefined,
  secret: Secret,
): { job: Job; key: Uint8Array } | undefined {
  const text = textOf(stored);
  if (!ARGON2_START.test(text) && typeof password === "string" && ARGON2_START.test(password)) {
    throw invalid("the arguments are swapped: the hash comes first, as in verify(hash, password)");
  }
  const given = checkOptions(options);
  const secrets = secretsFor(password, given, secret);
  // The argon2 package is false for these, and programs then try their old algorithm.
  if (OTHER_ALGORITHM.test(text)) {
    warnOnce(`Argon2's verify is false for a hash that ${FOREIGN}`);
    return undefined;
  }
  const { key, ...params } = fieldsOf(text);
  if (given.associatedData?.length && !params.data?.length) {
    warnOnce("Argon2's verify ignores associatedData: it reads that from data= in the hash");
  }
  checkLimits(params, readLimits(given));
  return { job: { ...params, ...secrets, keyLength: key.length }, key };
}
