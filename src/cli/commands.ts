/** The commands. Each checks all that it was given before it asks for a secret. */

import process from "node:process";
import { invalid } from "../errors.ts";
import { checkRunnable, readAny } from "../migrate/read.ts";
import { firstMatch, planTries } from "../migrate/tries.ts";
import { secrets, withCall } from "../scrypt/steps.ts";
import { getHashIdAsync } from "../site/hash-id.ts";
import { readSettings as readSiteSettings, type SiteOptions } from "../site/options.ts";
import { getPasswordAsync } from "../site/password.ts";
import { checkRules } from "../site/rules/check.ts";
import { checkWritable, hash } from "../stored/hash.ts";
import { type HashOptions, readSettings } from "../stored/options.ts";
import type { Flags, Given } from "./arguments.ts";
import { inspect } from "./inspect.ts";
import { withProgress } from "./progress.ts";
import { describe } from "./report.ts";
import { readSecret } from "./secret.ts";
import { warn, warnOfSlip } from "./warnings.ts";

/** Text to print, and whether the exit code is 0 or 1. */
type Verdict = { text: string; passed: boolean };

/** The text to print, whether a password matched, or a verdict. */
export type Result = string | boolean | Verdict;

/** A command. */
export type Command = {
  operand?: string;
  flags: Flags;
  run(given: Given): Promise<Result>;
};

const TEXT = { type: "string" } as const;
const SWITCH = { type: "boolean" } as const;
const STORED_FLAGS: Flags = { format: TEXT, maxmem: TEXT, maxwork: TEXT };
const HASH_FLAGS: Flags = {
  cost: { ...TEXT, short: "N" },
  "block-size": { ...TEXT, short: "r" },
  parallelization: { ...TEXT, short: "p" },
  ...STORED_FLAGS,
};

const hashOptions = (given: Given): HashOptions => ({
  N: given.number("cost"),
  r: given.number("block-size"),
  p: given.number("parallelization"),
  format: given.text("format") as HashOptions["format"],
  maxmem: given.number("maxmem"),
  maxwork: given.number("maxwork"),
});

async function password(given: Given): Promise<string> {
  const id = given.text("id");
  const givenHashId = given.text("hash-id");
  if (given.has("id") === given.has("hash-id")) throw invalid("pass either --id or --hash-id");
  if (!id && !givenHashId) throw invalid(`--${given.has("id") ? "id" : "hash-id"} is empty`);
  const unless = (flag: string): false | undefined => (given.has(flag) ? false : undefined);
  const legacy = given.has("legacy");
  const options: SiteOptions = {
    length: given.number("length"),
    letters: unless("no-letters"),
    numbers: unless("no-numbers"),
    symbols: unless("no-symbols"),
    variant: given.text("variant"),
    rules: given.text("rules"),
    legacy,
  };
  readSiteSettings(options);
  warnOfSlip("the ID", id);
  warnOfSlip("the hash ID", givenHashId);
  warnOfSlip("the variant", given.text("variant"));
  if (options.rules !== undefined) {
    checkRules(options.rules, { length: options.length }).warnings.forEach(warn);
  }
  const hashId = givenHashId ?? (await getHashIdAsync(id as string, { legacy }));
  const master = await readSecret("Master password: ");
  const { pass } = await withProgress((control) =>
    getPasswordAsync(master, given.operand, hashId, { ...options, ...control }),
  );
  return pass;
}

function idCommand(given: Given): Promise<string> {
  warnOfSlip("the ID", given.operand);
  return getHashIdAsync(given.operand, { legacy: given.has("legacy") });
}

async function hashCommand(given: Given): Promise<string> {
  const options = hashOptions(given);
  checkWritable(readSettings(options));
  const secret = await readSecret("Password: ", "Password again: ");
  return withProgress((control) => hash(secret, { ...options, ...control }));
}

async function verifyCommand(given: Given): Promise<boolean> {
  const settings = readSettings(hashOptions(given));
  const [secret, wipe] = secrets();
  try {
    const stored = checkRunnable(readAny(given.operand, settings, secret, { argon2: true }));
    const typed = await readSecret("Password: ");
    const tries = planTries(secret, typed, stored, settings, [new Uint8Array(0)]);
    return !!(await withProgress((control) =>
      withCall(control, (call) => firstMatch(call, tries)),
    ));
  } finally {
    wipe();
  }
}

async function inspectCommand(given: Given): Promise<Verdict> {
  const settings = readSettings(hashOptions(given));
  if (process.stdin.isTTY) throw invalid("inspect reads standard input: send it one hash a line");
  const report = await inspect(process.stdin, settings);
  const text = given.has("json") ? JSON.stringify(report, null, 2) : describe(report);
  return { text, passed: !report.problems.length };
}

/** The commands, by name. */
export const COMMANDS: Map<string, Command> = new Map(
  Object.entries<Command>({
    password: {
      operand: "service",
      flags: {
        id: TEXT,
        "hash-id": TEXT,
        length: TEXT,
        "no-letters": SWITCH,
        "no-numbers": SWITCH,
        "no-symbols": SWITCH,
        variant: TEXT,
        rules: TEXT,
        legacy: SWITCH,
      },
      run: password,
    },
    id: {
      operand: "id",
      flags: { legacy: SWITCH },
      run: idCommand,
    },
    hash: { flags: HASH_FLAGS, run: hashCommand },
    verify: { operand: "stored", flags: STORED_FLAGS, run: verifyCommand },
    inspect: { flags: { ...HASH_FLAGS, json: SWITCH }, run: inspectCommand },
  }),
);
