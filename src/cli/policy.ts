/** Joins a command's flags and files into one checked policy. */
import { invalid, orFault, UniscryptError } from "../base/errors.ts";
import type { Secret } from "../base/secrets.ts";
import { scrypt } from "../hasher/algorithms/scrypt.ts";
import type { CheckedPolicy } from "../hasher/checked-policy.ts";
import { checkSecret } from "../hasher/layouts/check.ts";
import { OWN_OPTIONS, type Policy, readPolicy } from "../hasher/policy.ts";
import { readPrevious } from "../hasher/previous.ts";
import { type HashOptions, readSettings } from "../stored/options.ts";
import { algorithmFrom } from "./algorithm.ts";
import type { Given } from "./arguments.ts";
import { optionsFrom } from "./layouts-file.ts";
import { POLICY_FILE, policyInFile, withNeeded } from "./policy-file.ts";
import { secretFrom } from "./secret-file.ts";

/** A command's policy. */
export type CommandPolicy = CheckedPolicy & {
  /** The policy less its secrets, if a file or `--algorithm` states one. */
  stated?: Policy;
  /** What `--secret-file` gives. */
  siteSecret?: Uint8Array;
};

/** The secrets that files give. */
export type Secrets = { pepper?: Uint8Array; siteSecret?: Uint8Array };

/** Each flag that stands for an option, with that option's names. */
const OPTION_FLAGS: Record<string, string[]> = {
  cost: ["cost", "N"],
  "block-size": ["blockSize", "r"],
  parallelization: ["parallelization", "p"],
  format: ["format"],
  maxmem: ["maxmem"],
  maxwork: ["maxwork"],
};

const LIMIT_FLAGS = ["maxmem", "maxwork"];

/** For a command that derives no old hash, and so needs no secret of the site's. */
const STAND_IN_SECRET = "unused";

/** The options that flags give. With a file, they may only repeat it, or add a limit. */
function optionsOfFlags(given: Given, file?: Record<string, unknown>): HashOptions {
  const options: Record<string, unknown> = {};
  const algorithm = algorithmFrom(given);
  if (file && algorithm && algorithm !== (file.algorithm ?? "argon2id")) {
    const unnamed = file.algorithm ? "" : ", which names none and so means argon2id";
    throw invalid(`--algorithm contradicts ${POLICY_FILE}${unnamed}: leave the flag out`);
  }
  for (const [flag, names] of Object.entries(OPTION_FLAGS)) {
    const value = flag === "format" ? given.text(flag) : given.number(flag);
    if (value === undefined) continue;
    const inFile = names.map((name) => file?.[name]).find((each) => each !== undefined);
    const isLimit = LIMIT_FLAGS.includes(flag);
    if (file && inFile !== value && !(isLimit && inFile === undefined)) {
      throw invalid(
        `--${flag} is not what ${POLICY_FILE} states: leave the flag out, or change the file`,
      );
    }
    if (algorithm && !isLimit && !OWN_OPTIONS[algorithm].includes(names[0])) {
      throw invalid(
        `--${flag} is not for ${algorithm}: state its options in a file, with --policy`,
      );
    }
    // The flag only repeats what a file states, under whichever name that has.
    if (inFile !== undefined) continue;
    options[algorithm === "scrypt" && flag === "cost" ? "N" : names[0]] = value;
  }
  return options;
}

/** A policy as a program would give it to `createHasher`, with its secrets. */
export const withSecretsOf = (policy: Policy, { pepper, siteSecret }: Secrets): Policy => ({
  ...policy,
  ...(pepper ? { pepper } : {}),
  previous: { ...policy.previous, secret: siteSecret ?? STAND_IN_SECRET },
});

/** Checks a file by itself, so that an error names it. */
function checkFile(file: Policy, secret: Secret): void {
  const { previous = {} } = file;
  // Spreading would hide a `previous` that is no object.
  const isObject = typeof previous === "object" && !Array.isArray(previous);
  const fault = orFault(() => readPolicy(isObject ? withSecretsOf(file, {}) : file, secret));
  if (fault instanceof UniscryptError) throw invalid(`in ${POLICY_FILE}, ${fault.message}`);
}

function checkedFrom(given: Given, secrets: Secrets, secret: Secret): CommandPolicy {
  const file = policyInFile(given);
  if (file) checkFile(file, secret);
  if (file?.pepper === "" && secrets.pepper) {
    throw invalid(`--pepper-file contradicts ${POLICY_FILE}, whose pepper is "": remove one`);
  }
  const flags = optionsOfFlags(given, file);
  const needed = optionsFrom(given);
  const algorithm = algorithmFrom(given);
  if (file || algorithm) {
    const stated = withNeeded({ ...(file ?? { algorithm }), ...flags } as Policy, needed);
    return { ...readPolicy(withSecretsOf(stated, secrets), secret), stated };
  }
  // With no policy, a limit is only for the hashes that are read, and may be below the default costs.
  const settings = readSettings(flags);
  const { previous } = withSecretsOf(needed, secrets);
  return {
    algorithm: scrypt(settings),
    settings,
    previous: readPrevious({ ...previous, argon2: true, crypt: true }, secret),
    pepper: secrets.pepper,
  };
}

/**
 * Reads and checks all that a command is told of its policy. Its secrets are marked with `secret`.
 * A command that `logsIn` must have the site's secret, if a layout uses that.
 */
export function policyFrom(given: Given, secret: Secret, logsIn: boolean): CommandPolicy {
  const marked = (bytes?: Uint8Array): Uint8Array | undefined => bytes && secret(bytes);
  const pepper = marked(secretFrom(given, "pepper"));
  const siteSecret = marked(secretFrom(given, "secret"));
  const policy = checkedFrom(given, { pepper, siteSecret }, secret);
  if (logsIn) checkSecret(policy.previous.layouts ?? [], siteSecret, "pass --secret-file");
  return { ...policy, siteSecret };
}
